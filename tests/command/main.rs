//! Tests the `multicover` command by running it as a user would.

mod replay;

use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Starts the command in `folder`, with `input` on its standard input. `ROOT` in the arguments stands for the
/// repository's root.
fn start(arguments: &str, folder: &Path, input: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_multicover"));
    command.args(arguments.split(' ').map(|word| word.replace("ROOT", ROOT))).current_dir(folder);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The write may fail, because the command can refuse its arguments and exit before it reads its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child
}

/// Waits for the command, and returns its exit status, standard output and standard error.
fn finish(child: Child) -> (i32, String, String) {
    let output = child.wait_with_output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn parse(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn solve_prints_one_object_and_proves_an_independent_solvers_optimum() {
    let (status, out, errors) = finish(start(
        "solve ROOT/benches/instances/uni_sm_n120a.csv --drones 20 --work-limit 1000000000 --json",
        ROOT.as_ref(),
        "",
    ));
    let plan = parse(&out);
    assert_eq!((status, errors.as_str(), &plan["status"], &plan["uncovered"]), (0, "", &json!("optimal"), &json!([])));
    for field in ["area", "lower_bound"] {
        assert!((plan[field].as_f64().unwrap() / 18368.80145 - 1.0).abs() < 1e-6);
    }
}

#[test]
fn a_partial_plan_exits_with_3_and_ids_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    let table = "id,x,y,kappa\n<b>&\u{1b}[1m,0,0,2\n007,1,0,3\n";
    let (status, out, _) = finish(start("solve - --drones 1 --json --svg plan.svg", folder.path(), table));
    assert_eq!((status, &parse(&out)["uncovered"][1]), (3, &json!({"id": "007", "missing": 2})));
    assert!(
        std::fs::read_to_string(folder.path().join("plan.svg"))
            .unwrap()
            .contains("<title>&lt;b&gt;&amp;\u{fffd}[1m</title>")
    );
    assert!(!finish(start("solve - --drones 1", folder.path(), table)).1.contains('\u{1b}'));
}

#[test]
fn bad_input_exits_with_2_names_the_cause_and_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in.csv"), "x,y\n1,2\n").unwrap();
    std::fs::write(folder.path().join("bad.yaml"), "/**:\n  ros__parameters:\n    margin: -1\n").unwrap();
    let cases = [
        ("solve missing.csv --drones 1", "missing.csv"),
        ("solve in.csv --drones 0", "--drones"),
        ("solve in.csv --drones 1 --separation -2", "separation is -2"),
        ("solve in.csv --drones 1 --method quick", "paper-heuristic"),
        ("solve in.csv --drones 1 --svg in.csv", "will not be overwritten"),
        ("solve in.csv --drones 1 --svg nowhere/plan.svg", "no such folder"),
        ("solve /dev/zero --drones 1", "limit of 64 MiB"),
        ("replay in.csv --params bad.yaml", "bad.yaml: margin is -1"),
        ("replay in.csv --params ROOT/config/multicover.yaml", "no column is named t"),
        ("replay in.csv", "--params"),
        ("replay in.csv --params ROOT/config/multicover.yaml --vary seperation=1", "the nearest is separation"),
        ("replay in.csv --params ROOT/config/multicover.yaml --vary margin=0.1,9", "--vary margin=9: margin is 9"),
        ("replay in.csv --params ROOT/config/multicover.yaml --report in.csv", "will not be overwritten"),
        ("replay missing.csv --params ROOT/config/multicover.yaml --report .", "this is a folder"),
        ("replay missing.csv --params ROOT/config/multicover.yaml --report new/", "new/: "),
        ("replay missing.csv --params ROOT/config/multicover.yaml --report a --svg ./a", "two options"),
        ("replay in.csv --params ROOT/config/multicover.yaml --vary drones=0,1", "1 to 128 drones"),
        ("replay in.csv --params ROOT/config/multicover.yaml --seeds 2 --trace t.csv", "cannot be used with"),
        ("solve in.csv", "--drones"),
        ("bench --methods fast:speed=2", "speed=2"),
    ];
    for (arguments, cause) in cases {
        let (status, out, errors) = finish(start(arguments, folder.path(), ""));
        assert!(status == 2 && out.is_empty() && errors.contains(cause), "{arguments}: {errors}");
    }
    assert_eq!(std::fs::read_to_string(folder.path().join("in.csv")).unwrap(), "x,y\n1,2\n");
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[test]
fn solve_plans_what_the_node_would() {
    let folder = tempfile::tempdir().unwrap();
    let file = "/**: {ros__parameters: {drones: [a, b, c, d], max_aloft: 3, separation: 1, margin: 0.1, \
        cone_half_angle_deg: 45, altitude.min: 0.2, arena.max: [9, 9], kappa.assets: {two: 2, told: 2}}}";
    std::fs::write(folder.path().join("lab.yaml"), file).unwrap();
    let table = "id,x,y,kappa\ntwo,0,0,\ntold,5,5,0\nfar,20,0,1\n";
    let solve = |more: &str| {
        finish(start(&format!("solve - --params lab.yaml --work-limit 20000 --json{more}"), folder.path(), table))
    };
    let (status, out, errors) = solve("");
    assert!(status == 0 && errors.contains("outside the arena: \"far\""), "{errors}");
    // The robot "two" has κ = 2, so two drones hover ℓ apart over it, each with a footprint of radius ℓ/2 + margin =
    // 0.6 m. The third drone has no robot to cover, and hovers at altitude.min with a radius of 0.2 m.
    let area = std::f64::consts::PI * (2.0 * 0.6 * 0.6 + 0.2 * 0.2);
    assert!((parse(&out)["area"].as_f64().unwrap() / area - 1.0).abs() < 0.01, "{out}");
    assert!((parse(&out)["disks"][0]["altitude"].as_f64().unwrap() - 0.6).abs() < 0.02, "{out}");
    assert_eq!(solve(" --drones 1").0, 3);
}

#[test]
fn solve_keeps_clear_of_boxes_draws_them_and_names_the_one_that_hides_a_robot() {
    let folder = tempfile::tempdir().unwrap();
    let file = "/**: {ros__parameters: {drones: [a], drone_radius: 0.2, obstacle: { \
        pillar: {min: [1, -1, 0], max: [2, 1, 9]}, crate: {min: [4, 4, 0], max: [5, 5, 1]}}}}";
    std::fs::write(folder.path().join("lab.yaml"), file).unwrap();
    let table = "id,x,y\nbeside,0.95,0\ninside,4.5,4.5\n";
    let arguments = "solve - --params lab.yaml --work-limit 20000 --json --svg plan.svg";
    let (status, out, _) = finish(start(arguments, folder.path(), table));
    let plan = parse(&out);
    assert_eq!(status, 3);
    assert_eq!(plan["uncovered"], json!([{"id": "inside", "missing": 1, "blocked_by": "obstacle.crate"}]));
    assert!(plan["disks"][0]["x"].as_f64().unwrap() <= 1.0 - 0.2 - 0.1, "{out}");
    assert!(std::fs::read_to_string(folder.path().join("plan.svg")).unwrap().contains("pillar"));
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_the_best_plan_so_far() {
    let child = start(
        "solve ROOT/benches/instances/uni_sm_n120a.csv --drones 20 --separation 20 --time-limit 3600 --json",
        ROOT.as_ref(),
        "",
    );
    let handles_interrupt = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(caught.trim(), 16).unwrap() >> (libc::SIGINT - 1) & 1 == 1
    };
    while !handles_interrupt() {
        std::thread::yield_now();
    }
    // SAFETY: `kill` takes no pointers, and has no preconditions.
    unsafe { libc::kill(child.id() as i32, libc::SIGINT) };
    let (status, out, _) = finish(child);
    assert_eq!((status, &parse(&out)["status"]), (0, &json!("feasible")));
}

#[test]
fn tracks_prints_seconds_and_metres_and_says_what_it_read() {
    let table = "frame;name;x (cm);y (cm)\n50;\"a,b\";150;-2,5\n";
    let (status, out, errors) = finish(start("tracks - --fps 25", ROOT.as_ref(), table));
    assert_eq!((status, out.as_str()), (0, "t,id,x,y\n2.0,\"a,b\",1.5,-0.025\n"));
    assert!(
        ["1 asset,", "\"frame\" at 25 a second", "\"name\" as the id", "in cm"].iter().all(|it| errors.contains(it))
    );
    let (_, out, errors) = finish(start("tracks - --columns t --repeat id,x,y", ROOT.as_ref(), "0 =1+1 0 1 b 250 3\n"));
    assert_eq!(out, "t,id,x,y\n0.0,'=1+1,0.0,1.0\n0.0,b,250.0,3.0\n");
    assert!(errors.contains("an extent of 250.00 m × 2.00 m, from (0.00, 1.00)"), "{errors}");
}

#[test]
fn view_fits_the_arena_and_the_frame() {
    let folder = tempfile::tempdir().unwrap();
    let file = "/**: {ros__parameters: {frame_id: /earth, arena: {min: [100, 0], max: [140, 20]}}}";
    std::fs::write(folder.path().join("lab.yaml"), file).unwrap();
    let view: Value = serde_yaml::from_str(&finish(start("view --params lab.yaml", folder.path(), "")).1).unwrap();
    let manager = &view["Visualization Manager"];
    assert_eq!(manager["Global Options"]["Fixed Frame"], "earth");
    assert_eq!(manager["Views"]["Current"]["Focal Point"], json!({"X": 120.0, "Y": 10.0, "Z": 0.0}));
    assert_eq!(manager["Views"]["Current"]["Target Frame"], "multicover_view");
    assert!(manager["Views"]["Current"]["Distance"].as_f64().unwrap() > 40.0);
    assert_eq!(manager["Tools"][3]["Topic"]["Value"], "priority_click");
}

#[test]
fn bench_keeps_the_separation_and_the_radii_of_tables() {
    let folder = tempfile::tempdir().unwrap();
    let first_run = |instances: &str| {
        let arguments = format!("bench {instances} --max-n 12 --methods fast:time=0.2");
        assert_eq!(finish(start(&arguments, folder.path(), "")).0, 0);
        let results = std::fs::read_to_string(folder.path().join("bench/results.csv")).unwrap();
        let row: Vec<f64> = results.lines().nth(1).unwrap().split(',').map(|it| it.parse().unwrap_or(0.0)).collect();
        (row[3], row[9])
    };
    assert!(first_run("--family table").0 >= 0.6);
    // `gap` is the percentage of the plan's area that lies above the best known area in the folder's reference.csv. If
    // `bench` ignored that file's margin or separation, the plan would be too small, and `gap` would lie far below
    // zero.
    let (separation, gap) = first_run("--folder ROOT/benches/instances/lab");
    assert!(separation == 0.6 && gap > -0.1, "{separation} and {gap}");
}

#[test]
fn bench_refuses_a_reference_that_is_no_area() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.csv"), "x,y\n0,0\n1,1\n").unwrap();
    for area in ["inf", "nan", "-1"] {
        std::fs::write(folder.path().join("reference.csv"), format!("name,drones,dgmc_area\na,1,{area}\n")).unwrap();
        let (status, .., errors) = finish(start("bench --folder . --methods fast", folder.path(), ""));
        assert!(status != 0 && errors.contains("the area of a is"), "{errors}");
    }
}

#[test]
fn bench_compares_methods_and_draws_them() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = "bench --max-n 30 --repeats 1 --methods paper-heuristic,paper-ip:no-cliques,best --time-limit 600";
    assert_eq!(finish(start(arguments, folder.path(), "")).0, 0);
    let read = |name: &str| std::fs::read_to_string(folder.path().join("bench").join(name)).unwrap();
    let results = read("results.csv");
    assert_eq!((results.lines().count(), results.matches(",optimal,").count()), (7, 4));
    assert!(["runtime.svg", "gap.svg"].iter().all(|name| read(name).contains("paper-ip:no-cliques")));
}
