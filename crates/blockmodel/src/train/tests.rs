//! Whole trainings, on small pictures and with few steps.

use std::io::{self, Read};

use super::*;
use crate::tests::photo;

fn samples(model: Model, seed: u64, size: (usize, usize)) -> Samples {
    let mut samples = Samples::new(model);
    samples.add(&photo(seed, size, 90), 1.0, 1);
    samples
}

fn train(samples: &mut Samples, steps: usize, seed: u64) -> Files {
    Training::new(samples, steps, seed).unwrap().run(|_| Ok::<_, ()>(())).unwrap()
}

fn to_bytes(samples: &Samples, sources: u64) -> Vec<u8> {
    let mut file = Vec::new();
    samples.write(sources, &mut file).unwrap();
    file
}

/// Runs until so many networks are finished, and gives that checkpoint.
fn stop_at(training: Training<'_>, networks: usize) -> Vec<u8> {
    let stopped = training.run(|checkpoint| {
        let mut file = Vec::new();
        checkpoint.write(&mut file).unwrap();
        if checkpoint.finished() == networks { Err(file) } else { Ok(()) }
    });
    stopped.unwrap_err()
}

#[test]
fn training_is_seeded_and_helps_on_another_picture() {
    let trained = |steps, seed| train(&mut samples(Model::Fast, 1, (24, 16)), steps, seed);
    let size = |steps| {
        load(Model::Fast, &trained(steps, 1)).unwrap().encode(&photo(2, (24, 16), 90)).len()
    };
    assert!(trained(2, 1) == trained(2, 1) && trained(2, 1) != trained(2, 2));
    assert!(size(20) < size(0));
}

/// This fails on a plan for a quick model that has no unrolled layout.
#[test]
fn each_plan_gives_a_model_that_loads_and_codes() {
    let picture = photo(2, (3, 3), 80);
    for model in [Model::Fast, Model::Balanced, Model::Best] {
        let weights = train(&mut samples(model, 1, (3, 3)), 1, 1);
        let codec = load(model, &weights).unwrap();
        let (bytes, mut restored) = (codec.encode(&picture), photo(3, (3, 3), 80));
        codec.decode(&bytes, &mut restored).unwrap();
        assert!(restored == picture && bytes != model.encode(&picture), "{model:?}");
    }
}

#[test]
fn a_training_that_stops_and_goes_on_gives_the_same_weights() {
    let mut first = samples(Model::Balanced, 1, (6, 5));
    let prepared = to_bytes(&first, 7);
    let unbroken = train(&mut first, 4, 5);

    let mut checkpoint: Option<Vec<u8>> = None;
    for stop in [Some(1), Some(30), Some(150), Some(Checkpoint::NETWORKS), None] {
        let mut samples = Samples::read(Model::Balanced, 7, &prepared[..]).unwrap();
        let mut training = Training::new(&mut samples, 4, 5).unwrap();
        if let Some(file) = &checkpoint {
            training.resume(&file[..]).unwrap();
        }
        match stop {
            Some(networks) => checkpoint = Some(stop_at(training, networks)),
            None => assert!(training.run(|_| Err("nothing is left to train")).unwrap() == unbroken),
        }
    }
}

#[test]
fn a_checkpoint_of_another_training_is_refused_by_name() {
    let file = stop_at(Training::new(&mut samples(Model::Fast, 1, (2, 2)), 2, 5).unwrap(), 3);
    for (model, picture, steps, seed, cause) in [
        (Model::Balanced, 1, 2, 5, "networks of another shape"),
        (Model::Fast, 2, 2, 5, "other samples"),
        (Model::Fast, 1, 3, 5, "another number of steps"),
        (Model::Fast, 1, 2, 6, "another seed"),
    ] {
        let samples = &mut samples(model, picture, (2, 2));
        let error = Training::new(samples, steps, seed).unwrap().resume(&file[..]).unwrap_err();
        assert_eq!(error.to_string(), format!("it is stale: it was made with {cause}"));
    }
}

#[test]
fn a_checkpoint_with_any_byte_changed_missing_or_added_is_refused() {
    let samples = &mut samples(Model::Fast, 1, (2, 2));
    let file = stop_at(Training::new(samples, 2, 5).unwrap(), 3);
    let mut training = Training::new(samples, 2, 5).unwrap();
    let mut error = |file: &[u8]| training.resume(file).unwrap_err();
    for at in 0..file.len() {
        let mut changed = file.clone();
        changed[at] ^= 1 << (at % 8);
        match error(&changed) {
            ResumeError::Foreign => assert!(at < 16),
            error => assert!(matches!(error, ResumeError::Damaged), "{at}: {error}"),
        }
        assert!(matches!(error(&file[..at]), ResumeError::Damaged), "{at}");
    }
    assert!(matches!(error(&[&file[..], &[0]].concat()), ResumeError::Damaged));
    assert_eq!(training.resume(&file[..]).unwrap().finished(), 3);
}

#[test]
fn saved_samples_come_back_whole_or_are_refused() {
    struct Failing;
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::PermissionDenied.into())
        }
    }

    let file = to_bytes(&samples(Model::Fast, 1, (2, 2)), 7);
    assert!(to_bytes(&Samples::read(Model::Fast, 7, &file[..]).unwrap(), 7) == file);
    assert!(matches!(Samples::read(Model::Fast, 8, &file[..]), Err(ResumeError::Stale(_))));
    assert!(matches!(
        Samples::read(Model::Fast, 7, file[..500].chain(Failing)),
        Err(ResumeError::Io(_))
    ));
    for at in (16..file.len()).step_by(file.len() / 12) {
        let mut changed = file.clone();
        changed[at] ^= 4;
        for bad in [&changed[..], &file[..at]] {
            assert!(
                matches!(Samples::read(Model::Fast, 7, bad), Err(ResumeError::Damaged)),
                "{at}"
            );
        }
    }
    let checkpoint = stop_at(Training::new(&mut samples(Model::Fast, 1, (2, 2)), 0, 5).unwrap(), 1);
    assert!(matches!(Samples::read(Model::Fast, 7, &checkpoint[..]), Err(ResumeError::Foreign)));
}
