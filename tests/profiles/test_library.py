import os

import pytest

from ovend.errors import CommandError
from ovend.profiles.library import MOST_PROFILES, examples_folder, load_library

GOOD = "steps:\n- ramp: 50\n"


def library_of(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    return load_library(folder, None)


def test_bad_files_do_not_hide_the_good_one(tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    (tmp_path / "dangling.json").symlink_to("nowhere")
    library = library_of(tmp_path, {"bad.yaml": "steps: [", "good.YML": GOOD, "sheet.xlsx": ""})
    assert list(library.profiles) == ["good"]
    assert list(library.problems) == ["bad", "dangling", "pipe", "sheet"]
    with pytest.raises(CommandError, match=r"bad\.yaml:1: .*not valid YAML"):
        library.find("bad")


def test_litter_is_ignored(tmp_path):
    names = ["._a.yaml", "~$a.csv", "a.yaml~", "README.txt", "a.png", "a.xlsx"]
    library = library_of(tmp_path, dict.fromkeys(names, "?") | {"a.yaml": GOOD})
    assert (list(library.profiles), library.problems) == (["a"], {})


@pytest.mark.parametrize("typed", ["cône 6 v1.2", "CÔNE  6 V1.2", "cône 6 v1.2.yaml"])
def test_names_are_found_however_they_are_typed(tmp_path, typed):
    library = library_of(tmp_path, {"Co\u0302ne 6 v1.2.yaml": GOOD})
    assert library.find(typed).peak_celsius == 50


def test_a_name_is_never_a_path(tmp_path):
    (tmp_path / "outside.yaml").write_text(GOOD)
    library = library_of(tmp_path / "profiles", {"a.yaml": GOOD})
    for name in ("../outside", "../outside.yaml", str(tmp_path / "outside")):
        with pytest.raises(CommandError, match=r"no profile is named .*there are a \(50 °C\)$"):
            library.find(name)


def test_a_near_name_is_offered(tmp_path):
    with pytest.raises(CommandError, match=r"did you mean anneal\?"):
        library_of(tmp_path, {"anneal.yaml": GOOD}).find("aneal")


def test_two_files_with_one_name_are_both_refused(tmp_path):
    library = library_of(tmp_path, {"a.yaml": GOOD, "A.yml": GOOD})
    assert not library.profiles
    assert "same name" in library.problems["a"]


def test_a_name_with_control_characters_is_refused_in_plain_text(tmp_path):
    library = library_of(tmp_path, {"a\x1b[2J.yaml": GOOD, os.fsdecode(b"\xff.yaml"): GOOD})
    assert not library.profiles
    assert [(name + text).isprintable() for name, text in library.problems.items()] == [True] * 2


def test_the_number_of_files_is_limited(tmp_path):
    library = library_of(tmp_path, {f"{n:03}.yaml": GOOD for n in range(MOST_PROFILES + 9)})
    assert len(library.profiles) == MOST_PROFILES
    assert "over 200 profiles" in library.problems["200"]


def test_a_missing_folder_is_empty_and_a_file_in_its_place_is_a_problem(tmp_path):
    assert load_library(tmp_path / "profiles", None).problems == {}
    (tmp_path / "profiles").touch()
    assert "cannot be listed" in load_library(tmp_path / "profiles", None).problems["profiles"]


def test_the_shipped_profiles_load_with_their_peaks_and_no_warning():
    library = load_library(examples_folder(), None)
    assert library.problems == {}
    assert not any(each.warnings for each in library.profiles.values())
    assert {
        name: round(each.aimed({}).peak_celsius) for name, each in library.profiles.items()
    } == {
        "anneal-pla": 90,
        "bisque-cone-04": 1063,
        "dry-petg": 60,
        "dry-pla": 45,
        "glass-fuse": 810,
        "glaze-cone-6": 1217,
        "mash": 76,
        "powder-coat": 190,
        "reflow-lead-free": 243,
        "reflow-leaded": 215,
        "steel-harden": 815,
        "steel-temper": 200,
    }
