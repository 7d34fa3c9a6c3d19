use tempfile::TempDir;

use super::*;

/// A quick training on one picture, in a folder of its own.
fn setup() -> (TempDir, Args) {
    let folder = tempfile::tempdir().unwrap();
    let [picture, out, checkpoints] = ["noise.ppm", "out", "work"].map(|it| folder.path().join(it));
    write_picture(&picture, 1);
    let (corpora, models) = (vec![picture], vec!["fast".into()]);
    (folder, Args { corpora, out, checkpoints: Some(checkpoints), models, steps: 1, seed: 1 })
}

fn write_picture(path: &Path, seed: u64) {
    let mut pixels = vec![0; 3 * 64 * 64];
    fastrand::Rng::with_seed(seed).fill(&mut pixels);
    fs::write(path, [b"P6 64 64 255\n", &pixels[..]].concat()).unwrap();
}

fn error(args: &Args) -> String {
    format!("{:#}", run(args).unwrap_err())
}

#[test]
fn no_file_of_a_model_is_overwritten() {
    for name in ["fast.bin", "fast.prior"] {
        let (_folder, args) = setup();
        fs::create_dir(&args.out).unwrap();
        fs::write(args.out.join(name), "released").unwrap();
        assert!(error(&args).contains(&format!("{name} exists")));
        assert_eq!(fs::read(args.out.join(name)).unwrap(), b"released");
        assert_eq!(fs::read_dir(&args.out).unwrap().count(), 1);
    }
}

#[test]
fn checkpoints_give_the_same_model_and_serve_no_other_training() {
    let (folder, mut args) = setup();
    let work = args.checkpoints.clone().unwrap();
    let outputs = [Some(work.clone()), None, Some(work.clone())].map(|checkpoints| {
        args.checkpoints = checkpoints;
        run(&args).unwrap();
        let weights = fs::read(args.out.join("fast.bin")).unwrap();
        fs::remove_dir_all(&args.out).unwrap();
        weights
    });
    assert!(outputs[0] == outputs[1] && outputs[0] == outputs[2]);

    args.out = folder.path().join("second");
    args.steps = 2;
    assert!(error(&args).ends_with("stale: it was made with another number of steps"));
    fs::write(work.join("fast.checkpoint"), "jpak").unwrap();
    assert!(error(&args).ends_with("damaged or cut short"));
    write_picture(&args.corpora[0], 2);
    assert!(error(&args).ends_with("stale: it was made with other pictures or another seed"));
    assert_eq!(fs::read_dir(&args.out).unwrap().count(), 0);
}
