fn main() {
    multicover::ros::sim_main()
}
