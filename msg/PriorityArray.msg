# Sets kappa for the listed assets, whether they are in view or not.
Priority[] priorities
