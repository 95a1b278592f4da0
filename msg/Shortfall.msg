# An asset that the plan leaves short of cover.
string id
uint8 missing  # Kappa less the number of footprints over it.
