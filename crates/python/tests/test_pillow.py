import gc
import io
import os
import subprocess
import sys

import pytest
from PIL import Image, UnidentifiedImageError

import jpak.pillow
from support import opened, saved

pytestmark = pytest.mark.filterwarnings(
    "error::ResourceWarning", "error::pytest.PytestUnraisableExceptionWarning"
)


def test_an_archive_opens_as_its_jpeg_does(photo, tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    jpeg = saved(opened(photo), exif=exif, icc_profile=b"profile")
    path = tmp_path / "photo.jpg.jpak"
    path.write_bytes(jpak.compress(jpeg))
    with Image.open(path) as image:
        assert (image.format, image.filename) == ("JPEG", str(path))
        assert (image.getexif()[0x0112], image.info["icc_profile"]) == (6, b"profile")
        assert image.tobytes() == opened(jpeg).tobytes()
    del image
    gc.collect()


def test_a_file_of_the_callers_stays_open(archive):
    file = io.BytesIO(archive)
    with Image.open(file) as image:
        image.draft("RGB", (128, 128))
        assert image.copy().size == (128, 128)
    assert not file.closed


def test_each_frame_of_an_mpo_is_there(photo):
    second = opened(photo).resize((64, 48))
    mpo = saved(opened(photo), "MPO", save_all=True, append_images=[second])
    image = opened(jpak.compress(mpo))
    image.seek(1)
    assert image.copy().size == (64, 48)


def test_saving_makes_an_archive_of_a_jpeg(photo, tmp_path):
    opened(photo).save(tmp_path / "a.jpak", quality=60, method="fast")
    archive = (tmp_path / "a.jpak").read_bytes()
    assert jpak.info(archive).method == "fast"
    assert jpak.decompress(archive) == saved(opened(photo), quality=60)


def test_save_all_keeps_every_frame(photo, tmp_path):
    path, second = tmp_path / "a.jpak", opened(photo).resize((64, 48))
    options = {"save_all": True, "append_images": [second], "quality": 60}
    opened(photo).save(path, method="fast", **options)
    assert jpak.decompress(path.read_bytes()) == saved(opened(photo), "MPO", **options)
    with Image.open(path) as image:
        image.save(path, save_all=True)
    with Image.open(path) as image:
        image.seek(1)
        assert (image.n_frames, image.size) == (2, (64, 48))


def test_the_other_ways_to_save_do_as_they_do_for_a_jpeg(photo, tmp_path):
    def inside(**options):
        return jpak.decompress(saved(opened(photo), "JPAK", **options))

    assert inside(save_all=True) == saved(opened(photo))
    assert inside(quality="keep") == saved(opened(photo), quality="keep")
    more = {"append_images": [opened(photo)]}
    assert inside(**more) == saved(opened(photo), "MPO", **more)
    assert inside(save_all=False, **more) == saved(opened(photo))

    path = tmp_path / "a.jpak"
    path.write_bytes(before := jpak.compress(photo))
    with pytest.raises(ValueError, match="append"):
        Image.new("RGB", (8, 8)).save(path, append=True)
    assert path.read_bytes() == before


def test_saving_takes_a_dictionary(photo):
    comment = bytes(pow(number, 7, 65521) % 256 for number in range(4096))
    jpegs = [saved(opened(photo), comment=comment, quality=it) for it in range(70, 76)]
    dictionary = jpak.Dictionary.train(jpegs)
    archive = saved(opened(photo), "JPAK", comment=comment, dictionary=dictionary)
    assert jpak.info(archive).dictionary == dictionary.id


def test_failures_are_those_that_pillows_callers_expect(archive, monkeypatch):
    with pytest.raises(OSError, match="cut short") as caught:
        opened(archive[:-1])
    assert isinstance(caught.value.__cause__, jpak.DamagedError)
    with pytest.raises(UnidentifiedImageError):
        opened(jpak.compress(b"no picture"))
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 1000)
    with pytest.raises(Image.DecompressionBombError) as caught:
        opened(archive)
    assert isinstance(caught.value.__cause__, jpak.LimitError)


def test_a_dictionary_can_be_added(collection):
    (photo, *_), dictionary = collection
    archive = jpak.compress(photo, dictionary=dictionary)
    with pytest.raises(OSError, match=dictionary.id):
        opened(archive)
    jpak.pillow.add_dictionary(dictionary)
    assert opened(archive).tobytes() == opened(photo).tobytes()


def test_a_dictionary_reaches_workers_of_every_kind(collection, tmp_path):
    (photo, *_), dictionary = collection
    (tmp_path / "a.jpak").write_bytes(jpak.compress(photo, dictionary=dictionary))
    (tmp_path / "dictionary").write_bytes(bytes(dictionary))
    (tmp_path / "tmp").mkdir()
    environment = os.environ | {"TMPDIR": str(tmp_path / "tmp")}
    command = [sys.executable, "-m", "families"]
    said = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert said.splitlines() == ["(512, 512)"] * 9 + ["a stranger lacks it"]
    assert not list((tmp_path / "tmp").glob("jpak-*"))


def test_the_size_and_the_exif_need_no_picture(photo, monkeypatch):
    exif = Image.Exif()
    exif[0x010F], exif[0x0110], exif[0x0132] = "Acme", "Box 2", "2024:06:30 18:05:59"
    archive = jpak.compress(saved(opened(photo).resize((300, 200)), exif=exif))
    info = jpak.info(archive)
    assert (info.width, info.height) == (300, 200)
    assert (info.date, info.camera) == ("2024-06-30T18:05:59", "Acme Box 2")
    assert jpak.info(jpak.compress(b"no picture")).width is None

    restored = []
    monkeypatch.setattr(
        "jpak._lazy.decompress", lambda *a, **k: restored.append(1) or jpak.decompress(*a, **k)
    )
    with Image.open(io.BytesIO(archive)) as image:
        assert (image.size, image.getexif()[0x0110], restored) == ((300, 200), "Box 2", [])
        image.load()
    assert restored == [1]
