fn main() {
    multicover::ros::node_main()
}
