//! The `serde` feature.

use std::fmt::Debug;

use jpak::codec::{EncodeOptions, OptimizeOptions, QuantTable, Quantization};
use jpak::raster::{ExportOptions, Format};
use jpak::share::{Crop, JoinOptions, Mode, SplitOptions, Threshold};
use jpak::thesis::Settings;
use jpak::{
    ArchiveInfo, Code, Coding, Encoder, FileKind, JpegInfo, Limits, Method, Options, Reason, Trial,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json, to_value};

use crate::{DICTIONARIES, PHOTO, with_dictionary};

/// Checks that `value` comes back, and gives its JSON.
fn trip<T: Serialize + DeserializeOwned + Debug>(value: T) -> Value {
    let json = to_value(&value).unwrap();
    assert_eq!(format!("{:?}", from_value::<T>(json.clone()).unwrap()), format!("{value:?}"));
    json
}

#[test]
fn options_come_back() {
    let mut options = Options::new(Method::Thesis);
    (options.thesis, options.verify, options.limits.picture.scans) = (Settings::tuned(), false, 7);
    assert_eq!(trip(options)["limits"]["picture"]["scans"], 7);

    let mut encoding = EncodeOptions::default();
    encoding.quantization = Quantization::Tables(vec![QuantTable::LUMA]);
    assert_eq!(trip(encoding)["subsampling"], json!([2, 2]));
    trip((OptimizeOptions::default(), ExportOptions::new(Format::Ppm)));

    let (mut splitting, mut joining) = (SplitOptions::default(), JoinOptions::default());
    (splitting.mode, splitting.threshold) = (Mode::Paper, Threshold::new(9).ok());
    joining.crop = Some(Crop { left: 1, top: 2, width: 3, height: 4 });
    assert_eq!(trip(splitting)["threshold"], 9);
    assert_eq!(trip(joining)["crop"]["height"], 4);
}

#[test]
fn reports_come_back() {
    let info = trip(ArchiveInfo::read(&with_dictionary()).unwrap());
    assert_eq!(info["coding"], json!({"modelled": "dict"}));
    assert_eq!(info["dictionary"], DICTIONARIES[0].id().to_string());

    let thesis = Encoder::new(Options::new(Method::Thesis)).compress(PHOTO).unwrap().archive;
    assert!(trip(ArchiveInfo::read(&thesis).unwrap())["thesis"]["masks"].is_string());
    assert_eq!(trip(JpegInfo::read(PHOTO).unwrap())["frame_process"], "baseline");
    trip((DICTIONARIES[0].info(), FileKind::Archive));
    let (mut archive, encoder) = (Vec::new(), Encoder::new(Options::new(Method::Dict)));
    assert_eq!(
        trip(encoder.compress_to(PHOTO, &mut archive).unwrap())["archive_bytes"],
        archive.len()
    );
    archive[999] ^= 1;
    assert_eq!(trip(encoder.decoder().repair(&archive).unwrap().1)["mended"]["bits"], 1);
    let trial =
        json!({"method": "dict", "files": 1, "original_bytes": 9, "plain_bytes": 8, "bytes": 7});
    assert_eq!(trip(from_value::<Trial>(trial.clone()).unwrap()), trial);
}

#[test]
fn words_are_the_stable_ones() {
    Code::ALL.iter().for_each(|&code| assert_eq!(trip(code), code.name()));
    Method::ALL.iter().for_each(|&method| assert_eq!(trip(method), method.name()));
    Mode::ALL.iter().for_each(|&mode| assert_eq!(trip(mode), mode.name()));
    for word in ["other", "smaller", "not_jpeg", "unreadable", "limit", "unverified"] {
        let reason: Reason = from_value(word.into()).unwrap();
        assert_eq!(reason.code(), word);
        assert_eq!(trip(Coding::Stored(reason)), json!({"stored": word}));
    }
}

#[test]
fn a_missing_option_is_the_default_and_a_wrong_one_is_refused() {
    let options: Options = from_value(json!({"method": "best"})).unwrap();
    assert!(options.method == Method::Best && options.verify);
    assert_eq!(options.limits, Limits::default());

    assert!(from_value::<Limits>(json!({"picture": {"pixel": 9}})).is_err());
    assert!(from_value::<Options>(json!({"thesis": {"masks": "5"}})).is_err());
    assert!(from_value::<Options>(json!({"thesis": {"selection": {"portion": "101"}}})).is_err());
    assert!(from_value::<SplitOptions>(json!({"threshold": 1024})).is_err());
    assert!(from_value::<EncodeOptions>(json!({"subsampling": [0, 2]})).is_err());
    assert!(from_value::<EncodeOptions>(json!({"quantization": {"tables": [[1]]}})).is_err());
}
