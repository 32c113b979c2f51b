import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from hybrid_gd_ros.logic.orders.order import Cancel, Form, GoTo, Query, Start, Stop, Unreadable
from hybrid_gd_ros.logic.wire.fields import Malformed
from hybrid_gd_ros.logic.wire.orders import order_text, read_order, read_report


def read(text):
    return read_order(SimpleNamespace(data=text))


def test_the_manuals_messages_are_read_and_written_alike():
    page = (Path(__file__).parents[3] / "docs/tasks/scripts.md").read_text()
    *texts, report = re.findall(r'\{"id".*\}', page)
    orders = [read(text) for text in texts]
    assert [type(order) for order in orders] == [GoTo, Form, Form, Cancel, Stop, Start, Query]
    assert [read(order_text(order)) for order in orders] == orders
    assert read_report(SimpleNamespace(data=report)).distance_left == 1.2


@pytest.mark.parametrize(
    ("rest", "why"),
    [
        ('"kind": "fly"', "use one of goto"),
        ('"kind": "goto", "x": 1', "y is missing"),
        ('"kind": "goto", "x": "1", "y": true', "x is '1', and must be a number"),
        ('"kind": "goto", "x": 1, "y": 1, "yaw": 1', "no key 'yaw'"),
        ('"kind": "form", "offsets": [[1, 2, 3]]', "a list of [x, y]"),
        ('"kind": "form", "shape": ["\\ud800"]', "must be text"),
    ],
)
def test_an_order_of_the_wrong_form_can_be_answered(rest, why):
    order = read(f'{{"id": "a", {rest}}}')
    assert isinstance(order, Unreadable) and order.id == "a"
    assert why in order.why and order.why.isprintable()


@pytest.mark.parametrize(
    "text", ["", "[]", pytest.param("[" * 50_000, id="deep"), '{"id": "a b=c"}', '{"id": 1}']
)
def test_a_message_with_no_usable_id_is_dropped(text):
    with pytest.raises(Malformed):
        read(text)
