"""Labels and heartbeats keep the bytes of release 86071f8, which wrote `fixtures/labels.json`."""

import json
from pathlib import Path

import pytest

from hybrid_gd_ros.logic.wire.fields import Malformed
from support.messages import MESSAGES, read, written

RELEASED = json.loads((Path(__file__).parents[2] / "fixtures" / "labels.json").read_text())


@pytest.mark.parametrize("name", RELEASED)
def test_a_message_is_written_and_read_as_in_the_release(name):
    assert written(MESSAGES[name]) == RELEASED[name]
    assert repr(read(RELEASED[name], MESSAGES[name])) == repr(MESSAGES[name])


@pytest.mark.parametrize(
    ("name", "word", "reason"),
    [
        ("plain trigger", "v=2", "other_format"),
        ("plain trigger", "round=-1", "malformed"),
        ("plain trigger", "benched=r9", "malformed"),
        ("plain trigger", "quiet=r1:0", "malformed"),
        ("plain trigger", "quiet=r1:42", "malformed"),
        ("plain trigger", "slots=1,0", "malformed"),
        ("plain trigger", "life.r9=1", "malformed"),
        ("plain trigger", "absent.r1=1,2,3", "wrong_size"),
        ("plain trigger", "absent.r1=1,nan", "not_finite"),
        ("full trigger", "absent.r1=0,0 absent.r3=1,1", "malformed"),
        ("plain block", "delay=inf", "not_finite"),
        ("plain block", "last=3:flew", "malformed"),
        ("plain block", "intent=1,2", "malformed"),
    ],
)
def test_a_bad_word_is_refused_with_its_reason(name, word, reason):
    with pytest.raises(Malformed, match=reason):
        read(f"{RELEASED[name]} {word}", MESSAGES[name])


@pytest.mark.parametrize("name", ["plain trigger", "admission"])
def test_only_the_rules_may_be_left_out_and_unknown_words_are_ignored(name):
    words = RELEASED[name].split()
    for word in words:
        label = " ".join([*(other for other in words if other != word), "new=1", "new.r1=2"])
        if word.startswith("rules="):
            assert read(label, MESSAGES[name]).run.rules == 1
            continue
        with pytest.raises(Malformed):
            read(label, MESSAGES[name])
