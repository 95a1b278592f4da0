//! Tests how parameter files are read, checked and refused.

use super::*;

fn load_for(node: &str, text: &str) -> Result<(Settings, Vec<String>), String> {
    let mut parameters = Parameters::default();
    let warnings = ParameterFile::parse(text.as_bytes())?.apply(node, &mut parameters)?;
    Ok((Settings::new(&parameters)?, warnings))
}

/// Loads a file whose only section is `/**`. `body` holds the parameters in YAML's flow style, as in `a: 1, b: 2`.
fn load(body: &str) -> Result<(Settings, Vec<String>), String> {
    load_for("/multicover", &format!("/**:\n  ros__parameters: {{{body}}}"))
}

#[test]
fn every_default_is_valid_and_the_shipped_file_holds_them() {
    for declaration in DECLARATIONS {
        _ = declaration.default_value();
    }
    let shipped = load_for("/multicover", include_str!("../../config/multicover.yaml")).unwrap();
    assert_eq!(shipped, (Settings::new(&Parameters::default()).unwrap(), vec![]));
}

#[test]
fn values_are_read_as_people_write_them() {
    let plain =
        load(r#"separation: 2.0, kappa: {assets: {"7": 2}}, arena: {min: [0.0, 0.0]}, refine: {enabled: false}"#);
    let casual = load("separation: 2, kappa.assets: {7: 2.0}, arena.min: [0, 0], arena.max: [], refine.enabled: off");
    assert_eq!(plain.unwrap(), casual.unwrap());
}

#[test]
fn ids_stay_the_text_that_was_written() {
    let (settings, _) = load("kappa: {assets: {007: 2, 1.10: 3, 1e3: 4, true: 5}}, drones: [1, 2]").unwrap();
    assert_eq!(settings.priorities, [("007".into(), 2), ("1.10".into(), 3), ("1e3".into(), 4), ("true".into(), 5)]);
    assert_eq!(settings.fleet.drones, ["1", "2"]);
    assert!(settings.check_topics("/multicover").unwrap_err().contains("drone.1.setpoint_topic"));
}

#[test]
fn cameras_are_read_with_their_views_and_refused_with_a_cause() {
    let (settings, _) = load("camera: {b: {position: [1, 2, 4], min: [0, 1]}, a.position: [0.0, 0.0, 2.5]}").unwrap();
    let [low, high] = settings.fleet.cameras[..] else { panic!() };
    assert_eq!(
        (high.position, high.view.min, high.view.max.x),
        ([1.0, 2.0, 4.0].into(), [0.0, 1.0].into(), f64::INFINITY)
    );
    assert_eq!(low.position.z, 2.5);
    assert!(settings.warnings.is_empty());

    let refusals = [
        ("camera.a.position: [1, 2]", "must be [x, y, z]"),
        ("camera.a.position: []", "must be [x, y, z]"),
        ("camera.a.position: [1.0, 2.0, .nan]", "must be [x, y, z]"),
        ("camera.a.position: [1, 2, 3], ground_z: 3", "must be above ground_z"),
        ("camera.a.max: [1, 2]", "camera.a.position is missing"),
        ("camera.a: {position: [0, 0, 4], min: [1, 1], max: [2, 1]}", "camera.a.min must be below camera.a.max"),
    ];
    for (body, cause) in refusals {
        assert!(load(body).unwrap_err().contains(cause), "{body}");
    }
}

#[test]
fn sections_match_as_in_ros() {
    let cases = [
        ("/**", "/lab/multicover", true),
        ("/**/multicover", "/multicover", true),
        ("/**/multicover", "/a/b/multicover", true),
        ("/*/multicover", "/lab/multicover", true),
        ("/*/multicover", "/a/b/multicover", false),
        ("/*/multicover", "/multicover", false),
        ("/lab/*", "/lab/multicover", true),
        ("/lab/multicover", "/lab/multicover", true),
        ("lab/multicover", "/lab/multicover", true),
        ("multicover", "/lab/multicover", true),
        ("/multicover", "/lab/multicover", false),
        ("/multicovr", "/multicover", false),
    ];
    for (section, node, matches) in cases {
        let (settings, warnings) =
            load_for(node, &format!("{section}:\n  ros__parameters:\n    margin: 0.25")).unwrap();
        assert_eq!(settings.fleet.margin == 0.25, matches, "{section} for {node}");
        assert_eq!(
            warnings.iter().any(|warning| warning.contains("no section") && warning.contains(section)),
            !matches
        );
    }
}

#[test]
fn nested_namespaces_aliases_and_later_sections_count() {
    let text = "other: {ros__parameters: &shared {margin: 0.1, separation: 1.5}}
lab: {multicover: {ros__parameters: {<<: *shared}}}
/**: {ros__parameters: {margin: 0.2, kappa: {assets: }}}";
    let (settings, warnings) = load_for("/lab/multicover", text).unwrap();
    assert_eq!((settings.fleet.margin, settings.fleet.separation, warnings), (0.2, 1.5, vec![]));
}

#[test]
fn the_namespace_is_inferred_unless_there_are_several() {
    let infer = |sections: &[&str]| {
        let text: String = sections.iter().map(|section| format!("{section}: {{ros__parameters: {{}}}}\n")).collect();
        ParameterFile::parse(text.as_bytes()).unwrap().infer_node(NODE_NAME)
    };
    assert_eq!(infer(&["/**", "/other"]).unwrap(), "/multicover");
    assert_eq!(infer(&["/*/multicover", "/lab/multicover"]).unwrap(), "/lab/multicover");
    assert!(infer(&["/a/multicover", "/b/multicover"]).unwrap_err().contains("--namespace"));
}

#[test]
fn a_misspelt_key_is_answered_with_the_nearest_name() {
    let cases = [
        ("seperation", "separation"),
        ("altitude.maximum", "altitude.max"),
        ("kappa.asset.r1", "kappa.assets.r1"),
        ("drone.d1.pose_topc", "drone.d1.pose_topic"),
    ];
    for (written, meant) in cases {
        let (_, warnings) = load(&format!("{written}: 1")).unwrap();
        assert!(warnings[0].contains(written) && warnings[0].ends_with(meant), "{warnings:?}");
    }
    assert!(load("drone.dd1.frame_id: odom").unwrap().0.warnings[0].ends_with("d1"));
}

#[test]
fn a_bad_value_is_refused_with_its_name_its_value_and_what_is_allowed() {
    let cases = [
        ("separation: -1", "separation is -1, but must be a number from 0"),
        ("separation: .nan", "separation is NaN"),
        ("margin: wide", "margin is \"wide\""),
        ("kappa.default: 1.5", "kappa.default is 1.5, but must be a whole number"),
        ("drones: []", "drones is [], but must be a list of 1 to 128"),
        ("drones: [a, a]", "different names"),
        ("altitude.min: 9", "altitude.min is 9, but must be at most altitude.max, 3"),
        ("margin: 5", "margin is 5, but must be below"),
        ("arena: {min: [0, 0], max: [0, 1]}", "arena.min is [0, 0], but must be below"),
        ("arena: {min: [0, 0], max: [1, 1]}", "small enough for 6 drones"),
        ("arena.min: [1, 1.1]", "write [1.0, 1.1]"),
        ("asset_topics.a: 'no spaces'", "a ROS topic name"),
    ];
    for (body, cause) in cases {
        let error = load(body).unwrap_err();
        assert!(error.contains(cause), "{body}: {error}");
    }
}

#[test]
fn two_drones_cannot_share_a_topic_under_different_spellings() {
    let (settings, _) = load("drone.d2.setpoint_topic: /lab/d1/setpoint").unwrap();
    assert!(settings.check_topics("/lab/multicover").unwrap_err().contains("must differ"));
    assert_eq!(settings.check_topics("/multicover"), Ok(()));
}

#[test]
fn a_tab_is_named_with_its_line() {
    let error = load_for("/multicover", "/**:\n  ros__parameters:\n\tmargin: 1").unwrap_err();
    assert!(error.contains("line 3") && error.contains("tab"), "{error}");
}

#[test]
fn deep_nesting_and_alias_bombs_are_refused() {
    let indented: String = (0..100).map(|depth| format!("{}a:\n", " ".repeat(depth))).collect();
    let bomb = format!("a: &a [{}]\nb: [{}]", "1,".repeat(5000), "*a,".repeat(5000));
    for (text, cause) in [("[".repeat(500_000), "deep"), (indented, "deep"), (bomb, "too large")] {
        assert!(load_for("/multicover", &text).unwrap_err().contains(cause));
    }
}

#[test]
fn read_only_parameters_take_only_their_own_value() {
    let mut parameters = Parameters::default();
    assert_eq!(parameters.change("setpoint_rate", Some(&Yaml::Integer(20))), Ok(()));
    assert!(parameters.change("setpoint_rate", Some(&Yaml::Integer(30))).unwrap_err().contains("read-only"));
    assert!(parameters.change("margin", None).unwrap_err().contains("cannot be deleted"));
    assert_eq!(parameters, Parameters::default());
}

#[test]
fn no_mutation_of_a_file_panics() {
    let original = "/**:\n  ros__parameters:\n    drones: [a, b]\n    arena: {min: [0.0, 0.0], max: [5.0, 5.0]}\n    \
        kappa:\n      assets: &k {7: 2}\n    drone.a.origin: [1, 2, 3]\n/*/multicover:\n  ros__parameters:\n    margin: 0.1\n";
    let pieces = [
        "[", "]", "{", "}", ":", "*k", "&k ", "\t", "\n", "- ", "\"", "é", "\0", "1e999", ".nan", "!!x ", "**", "/",
        "<<: ", "? ",
    ];
    let mut rng = fastrand::Rng::with_seed(5);
    let mut accepted = 0;
    for _ in 0..4000 {
        let bytes = crate::testing::mutate(original.as_bytes(), &pieces, &mut rng);
        let Ok(file) = ParameterFile::parse(&bytes) else { continue };
        let mut parameters = Parameters::default();
        let node = file.infer_node(NODE_NAME).unwrap_or_default();
        accepted += usize::from(file.apply(&node, &mut parameters).and_then(|_| Settings::new(&parameters)).is_ok());
    }
    assert!((100..3900).contains(&accepted), "{accepted}");
}

#[test]
fn the_files_of_every_release_load_without_a_warning_and_take_off_as_they_did() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    let files: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(files.len() >= 12);
    for file in files {
        let text = std::fs::read_to_string(&file).unwrap();
        let (settings, warnings) = load_for("/multicover", &text).unwrap();
        assert!(warnings.is_empty() && settings.warnings.is_empty(), "{file:?}");
        let turns_it_off = |line: &str| line.split('#').next().unwrap().contains("autostart: false");
        assert_eq!(settings.fleet.autostart, !text.lines().any(turns_it_off), "{file:?}");
        assert_eq!(settings.check_topics("/multicover"), Ok(()));
    }
}

#[test]
fn a_name_or_a_topic_that_rules_out_the_default_trajectory_topic_is_no_error() {
    let (settings, _) = load(
        "drones: [cf-1, d2, d3], drone.cf-1.setpoint_topic: a, drone.cf-1.pose_topic: b, \
         drone.d2.setpoint_topic: /d2/trajectory",
    )
    .unwrap();
    let topics: Vec<_> = settings.wiring.iter().map(|wiring| wiring.trajectory_topic.as_deref()).collect();
    assert_eq!((topics, settings.check_topics("/multicover")), (vec![None, None, Some("d3/trajectory")], Ok(())));
}

#[test]
fn an_unset_acceleration_reaches_full_speed_in_a_second() {
    let (settings, _) = load("speed: {horizontal: 3, vertical: 2}, acceleration.vertical: 0.7").unwrap();
    assert_eq!((settings.fleet.horizontal_acceleration, settings.fleet.vertical_acceleration), (3.0, 0.7));
}

#[test]
fn a_launch_substitution_is_no_frame() {
    for name in ["frame_id", "drone.d1.frame_id", "drone.d1.tf_frame", "asset_frames"] {
        let error = load(&format!("{name}: $(var world)")).unwrap_err();
        assert!(error.contains(name) && error.contains("without $("), "{error}");
    }
}

#[test]
fn a_pad_lies_on_the_ground_unless_it_has_a_z_and_one_outside_the_arena_is_warned_of() {
    let pads = "drones: [a, b, c], ground_z: 2, drone.a.pad: [1, 2], drone.c.pad: [9, 4, 3]";
    let (settings, _) = load(&format!("{pads}, arena.max: [5, 5]")).unwrap();
    assert_eq!(settings.fleet.pads, [Some([1.0, 2.0, 2.0].into()), None, Some([9.0, 4.0, 3.0].into())]);
    assert_eq!(settings.warnings, ["drone.c.pad lies outside the arena: c lands at the nearest place inside"]);
}

#[test]
fn boxes_and_cameras_make_the_room_and_a_bad_room_is_refused_with_a_cause() {
    let table = "obstacle.table: {min: [0.0, 0.0, -0.75], max: [2, 1, 0]}";
    let (settings, _) = load(&format!("floor_z: -0.75, {table}, camera.top.position: [9, 9, 2]")).unwrap();
    let room = &settings.fleet.room;
    assert_eq!([1.0, 3.0].map(|x| room.surface_under([x, 0.5, 1.0].into())), [0.0, -0.75]);
    assert_eq!(room.obstacles().iter().map(|it| it.name()).collect::<Vec<_>>(), ["obstacle.table", "camera.top"]);
    assert!(settings.warnings.is_empty());
    assert_eq!(load("ground_z: 0.75").unwrap().0.fleet.room.floor_z(), 0.75);

    let many: Vec<String> = (0..129).map(|it| format!("obstacle.b{it}: {{min: [0, 0, 0], max: [1, 1, 1]}}")).collect();
    let arena = "arena: {min: [0, 0], max: [4, 4]}";
    let halves = "a: {min: [0, 0, 0], max: [1.9, 4.0, 9.0]}, b: {min: [2, 0, 0], max: [4, 4, 9]}";
    let refusals = [
        ("floor_z: 0.1", "must be at most ground_z"),
        ("obstacle.a.min: [1, 2]", "must be [x, y, z]"),
        ("obstacle.a.min: [1.0, 2.0, .inf]", "must be [x, y, z]"),
        ("obstacle.a.min: [1, 2, 3]", "obstacle.a.max is missing"),
        ("obstacle.a: {min: [0, 0, 1], max: [1, 1, 0]}", "is [0, 0, 1], but must be below obstacle.a.max, [1, 1, 0]"),
        ("obstacle.a: {min: [0, 0, 0], max: [1, 1, 1]}, drone.d1.pad: [0.5, 0.5]", "pad lies inside obstacle.a"),
        (&format!("{arena}, obstacle: {{{halves}}}"), "of which obstacle.b is the widest, leave no place"),
        ("asset_area: {min: [0, 2], max: [1, 1]}", "must be below asset_area.max"),
        (&many.join(", "), "at most 128"),
    ];
    for (body, cause) in refusals {
        assert!(load(body).unwrap_err().contains(cause), "{body}");
    }
}

#[test]
fn a_pad_that_a_box_makes_unusable_is_warned_of() {
    let bench = "obstacle.bench: {min: [0, 0, 0], max: [2.0, 1.0, 0.7]}, drone_radius: 0.15";
    let cases = [
        ("[1.0, 0.5, 0.7]", None),
        ("[1.0, -0.3]", None),
        ("[1.0, -0.1]", Some("is too near obstacle.bench: d1 cannot take off from there")),
        ("[1.0, 0.1, 0.7]", Some("is too near the side or the edge of obstacle.bench: d1 lands elsewhere")),
    ];
    for (pad, trouble) in cases {
        let (settings, _) = load(&format!("{bench}, drone.d1.pad: {pad}")).unwrap();
        assert_eq!(settings.warnings.first(), trouble.map(|it| format!("drone.d1.pad {it}")).as_ref());
    }
}

#[test]
fn each_corner_of_the_asset_area_defaults_to_that_of_the_arena() {
    let arena = "arena: {min: [-5, -5], max: [5, 5]}";
    let area = |body: &str| load(&format!("{arena}, {body}")).unwrap().0.fleet.asset_area();
    let cases = [("", -5.0, 5.0), ("asset_area.min: [0, 0]", 0.0, 5.0), ("asset_area.max: [7, 7]", -5.0, 7.0)];
    for (body, min, max) in cases {
        assert_eq!((area(body).min.x, area(body).max.x), (min, max), "{body}");
    }
}
