import numpy as np
import pytest

import jpak
from support import TESTDATA, opened, saved

KEY = jpak.generate_key()


def error(pixels, image):
    return np.abs(pixels.astype(int) - np.asarray(image)).mean()


@pytest.mark.parametrize("mode", ["scrambled", "paper", "sealed"])
def test_the_public_part_is_another_picture_and_joins_exactly(photo, mode):
    other = jpak.generate_key()
    shared = jpak.split(photo, [other.recipient, KEY.recipient], mode=mode)
    assert error(np.asarray(opened(shared.public)), opened(photo)) > 40
    assert jpak.join(shared.public, KEY.identity) == photo


def test_a_detached_secret_must_be_given_whole(photo):
    first, second = (jpak.split(photo, KEY.recipient, detached=True) for _ in range(2))
    assert jpak.join(first.public, KEY.identity, secret=first.secret) == photo
    for secret, exception in [
        (None, jpak.JoinError),
        (second.secret, jpak.JoinError),
        (first.secret[:-1], jpak.DamagedError),
        (photo, jpak.FormatError),
    ]:
        with pytest.raises(exception):
            jpak.join(first.public, KEY.identity, secret=secret)


@pytest.mark.parametrize(("pillow_mode", "color"), [("RGB", "rgb"), ("L", "gray")])
def test_a_resized_public_part_gives_an_approximation(photo, pillow_mode, color):
    image = opened(photo).convert(pillow_mode).crop((0, 0, 512, 384))
    shared = jpak.split(saved(image, quality=90), KEY.recipient, detached=True)
    resized = saved(opened(shared.public).resize((256, 192)), quality=90)
    joined = jpak.join(resized, KEY.identity, secret=shared.secret)
    assert (joined.color, joined.confirmed, joined.crop) == (color, True, None)
    assert error(joined.pixels, image.resize((256, 192))) < 5
    with pytest.raises(jpak.JoinError, match="changed"):
        jpak.join(resized, KEY.identity, secret=shared.secret, exact=True)


def test_a_crop_is_undone_in_paper_mode(photo):
    shared = jpak.split(photo, KEY.recipient, mode="paper", threshold=10)
    box, crop = (32, 64, 352, 304), jpak.Crop(left=32, top=64, width=320, height=240)
    cropped = saved(opened(shared.public).crop(box), "PNG")
    joined = jpak.join(cropped, KEY.identity, secret=shared.secret, crop=crop)
    assert joined.crop == crop and error(joined.pixels, opened(photo).crop(box)) < 3


def test_passphrases_and_other_keys(photo):
    public = jpak.split(photo, passphrase="correct horse").public
    assert jpak.join(public, passphrase="correct horse") == photo
    with pytest.raises(jpak.WrongKeyError, match="passphrase"):
        jpak.join(public, KEY.identity)

    public = jpak.split(photo, (TESTDATA / "keys/protected.pub").read_text()).public
    identity = (TESTDATA / "keys/protected").read_text()
    assert jpak.join(public, identity, passphrase="open sesame") == photo
    with pytest.raises(jpak.WrongKeyError):
        jpak.join(public, KEY.identity)

    key = jpak.generate_key(post_quantum=True)
    assert jpak.join(jpak.split(photo, key.recipient).public, key.identity) == photo


def test_a_private_key_is_never_shown(photo):
    private = KEY.identity.splitlines()[-1]
    with pytest.raises(jpak.InvalidKeyError, match="private key") as caught:
        jpak.split(photo, private)
    assert private not in str(caught.value) + repr(KEY)


def test_wrong_arguments(photo):
    for options in {"mode": "blurred"}, {"threshold": 5000}, {"passphrase": ""}:
        with pytest.raises(ValueError):
            jpak.split(photo, KEY.recipient, **options)
    with pytest.raises(ValueError, match="needed"):
        jpak.split(photo)
    with pytest.raises(TypeError, match="str"):
        jpak.split(photo, KEY.recipient.encode())
    with pytest.raises(jpak.FormatError):
        jpak.split(b"text", KEY.recipient)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_a_path_names_a_key_file_in_any_usual_encoding(photo, tmp_path, encoding):
    public, private = tmp_path / "key.pub", tmp_path / "key"
    public.write_text(f"# José\r  {KEY.recipient}\r", encoding)
    private.write_text(f"# José\n{KEY.identity}", encoding, newline="\r\n")
    assert jpak.join(jpak.split(photo, public).public, [private]) == photo


def test_each_line_is_a_recipient_and_a_skipped_one_is_named(photo):
    keys = TESTDATA / "keys"
    text = "".join((keys / f"{name}.pub").read_text() for name in ["ed25519", "ecdsa", "rsa"])
    with pytest.warns(UserWarning, match="line 2: .*ecdsa.*skipped") as caught:
        public = jpak.split(photo, text).public
    assert caught[0].filename == __file__
    assert jpak.join(public, keys / "rsa-pkcs8") == photo
    with pytest.raises(jpak.InvalidKeyError, match="plug-ins are not supported"):
        jpak.split(photo, "age1yubikey1qqqq")


def test_a_passphrase_file_unlocks_an_age_identity(photo, tmp_path):
    keys, phrase = TESTDATA / "keys", tmp_path / "phrase"
    phrase.write_text("open sesame\n", "utf-16")
    public = jpak.split(photo, keys / "age-protected.pub").public
    assert jpak.join(public, keys / "age-protected", passphrase=phrase) == photo


def test_a_secret_whose_passphrase_has_a_byte_order_mark_opens():
    public = (TESTDATA / "keys/marked-passphrase.jpg").read_bytes()
    original = (TESTDATA / "coffee-arithmetic.jpg").read_bytes()
    assert jpak.join(public, passphrase="\ufeffopen sesame") == original


def test_a_space_at_the_end_of_a_passphrase_is_warned_of(photo):
    with pytest.warns(UserWarning, match="space"):
        jpak.split(photo, passphrase="open sesame ")


def test_a_fitted_png_comes_back_from_a_turned_webp_and_from_its_secret_alone(photo):
    image = opened(photo)
    assert "JPEG" in jpak.split(saved(image, "PNG"), KEY.recipient).notes[0]
    shared = jpak.split(saved(image, "PNG"), KEY.recipient, detached=True, fit=320)
    served = saved(opened(shared.public).rotate(90), "WEBP")
    for public in served, None:
        joined = jpak.join(public, KEY.identity, secret=shared.secret)
        assert joined.confirmed and error(joined.pixels, image.resize((320, 320))) < 12
    with pytest.raises(ValueError, match="fit"):
        jpak.split(photo, KEY.recipient, fit=0)


def test_any_file_is_sealed():
    shared = jpak.split(b"no picture", KEY.recipient, mode="sealed")
    assert jpak.join(shared.public, KEY.identity) == b"no picture"
