"""Training learns, resumes exactly, and keeps held-out logs apart."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from flo_core.grading.checkers.checker import check_result
from flo_core.io.formats.setup_file import read_setup
from flo_core.maps.estimates.network.examples import MIRRORS, make_examples
from flo_core.maps.estimates.network.training import hold_out_logs, train
from flo_core.maps.estimates.network.weights import bundled_weights, stale_reason
from flo_core.maps.estimates.network.work_folder import list_tasks
from flo_core.model.grade import Grade
from flo_core.model.log import Knot
from flo_core.model.money import Money
from flo_core.model.rules import KnotCluster
from flo_core.search.optimizer import optimize
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.synthetic import generate_log
from tests.builders import cylinder, product, setup_of, with_line

pytest.importorskip("torch")

SETUP = setup_of(
    product(30, 70, grade="Fine", price=200, lengths=(1000,)),
    product(30, 70, grade="Any", lengths=(800, 1000)),
    grades={"Fine": Grade(face_knot=16), "Any": Grade(5, 5)},
)
LOGS = [generate_log(seed, 150, 1000, "spruce") for seed in range(910, 916)]


def trained(path, work, **options):
    return train(SETUP, path, **{"logs": LOGS, "work": work, "cores": 1, **options})


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    """A folder with the ground truth of `LOGS`."""
    folder = tmp_path_factory.mktemp("work")
    trained(folder / "first.npz", folder, steps=1)
    return folder


def test_training_lowers_the_error_on_a_held_out_log(work, tmp_path):
    """The weights then suit the setup, and the monitor has heard the error."""
    heard = []
    before = trained(tmp_path / "a.npz", work, steps=1).training
    monitor = Monitor(on_result=heard.append)
    after = trained(tmp_path / "a.npz", work, steps=100, monitor=monitor).training
    assert after["validation_error"] < 0.7 * before["validation_error"]
    assert [validation.step for validation in heard] == [50, 100]
    assert stale_reason(SETUP, tmp_path / "a.npz") is None


def test_a_cancelled_run_resumes_to_the_very_same_weights(work, tmp_path):
    """It writes nothing meanwhile, repeats no step, and then clears its own folder."""
    output, shares = tmp_path / "w.npz", []
    shutil.copytree(work, f"{output}.work", ignore=shutil.ignore_patterns("[cf]*"))

    def on_progress(stage, share):
        if stage.startswith("Training"):
            shares.append(share)
            if share == 5 / 12:
                first.cancel()

    first = Monitor(on_progress)
    assert trained(output, None, steps=12, monitor=first) is None
    assert not output.exists()
    trained(output, None, steps=12, monitor=Monitor(on_progress))
    assert shares == [step / 12 for step in range(12)]
    assert list(tmp_path.iterdir()) == [output]
    trained(tmp_path / "straight.npz", work, steps=12)
    assert output.read_bytes() == (tmp_path / "straight.npz").read_bytes()


def test_starting_from_weights_helps_after_a_change_of_price(tmp_path):
    """The bundled ones are stale then, but most of what they know still holds."""
    bundled = read_setup(None)
    best, *rest = bundled.products_by_section[bundled.sections[5]]
    setup = replace(bundled, products=(replace(best, price=best.price + 10), *rest))
    options = {"logs": 3, "steps": 15, "work": tmp_path, "cores": 1}
    cold, warm = (
        train(setup, tmp_path / "w.npz", start=start, **options).training
        for start in (None, bundled_weights())
    )
    assert warm["validation_error"] < 0.7 * cold["validation_error"]


def test_no_log_is_both_learnt_from_and_held_out():
    """Not even a copy under another name."""
    copies = [replace(log, id="copy") for log in LOGS]
    learnt_from, held_out = hold_out_logs(list_tasks(SETUP, [*LOGS, *copies], 0))
    assert (len(learnt_from), len(held_out)) == (5, 1)
    assert len({task.name for task in learnt_from + held_out}) == 6


def test_ground_truth_is_not_reused_under_other_rules():
    """Its files have other names."""
    other = replace(SETUP, grades={**SETUP.grades, "Fine": Grade(face_knot=17)})
    ours, theirs = ({t.name for t in list_tasks(s, 3, 0)} for s in (SETUP, other))
    assert not ours & theirs


def test_ground_truth_follows_the_knot_measure_and_money_but_not_the_edger():
    """Weights serve a line with or without an edger, so it must not change them."""

    def targets(setup):
        return make_examples(setup, LOGS[0], 1)["targets 0 0"].astype(int)

    plain = targets(SETUP)
    across = {**SETUP.grades, "Fine": Grade(face_knot=16, knot_measure="across")}
    assert targets(replace(SETUP, grades=across)).sum() < 0.95 * plain.sum()
    # Chips at 80 take more of a cheap board's gain than of the best one's.
    assert targets(replace(SETUP, money=Money(chips=80))).sum() < 0.95 * plain.sum()
    narrow = replace(
        SETUP, products=(*SETUP.products, product(30, 40, grade="Any", lengths=(800,)))
    )
    assert np.array_equal(targets(with_line(narrow, re_edging=True)), targets(narrow))


def test_a_search_names_what_the_network_cannot_see(tmp_path):
    """Its pattern still passes the checker, with the money counted."""
    fine = Grade(split_length=0, knot_clusters=(KnotCluster(30),))
    setup = replace(
        with_line(SETUP, edger=True, least_curve_radius=20),
        grades={**SETUP.grades, "Fine": fine},
        money=Money(chips=20),
    )
    train(setup, tmp_path / "w.npz", logs=LOGS[:2], steps=1, cores=1)
    result = optimize(LOGS[2], setup, valuation="cnn", weights=tmp_path / "w.npz")
    assert result.boards
    assert check_result(LOGS[2], setup, result) == []
    assert result.net_value > result.value
    notes = " ".join(result.notes)
    assert "cannot see split_length" in notes
    assert "can only guess at knot_clusters" in notes
    assert "as if there were no edger" in notes
    assert "cannot follow a curve" in notes


def test_mirrored_targets_are_those_of_the_mirrored_log():
    """Mirroring both x and z is half a turn. Only the samples' cells then differ."""
    log, half = LOGS[0], LOGS[0].outline.shape[1] // 2
    turned = replace(
        log,
        pith=-log.pith,
        outline=np.roll(log.outline, half, axis=1),
        knots=tuple(Knot(k.path * (-1, 1, -1, 1), k.dead_from) for k in log.knots),
    )
    own, other = (make_examples(SETUP, each, 1) for each in (log, turned))
    true = other["targets 0 0"].astype(int)
    errors = [abs(own[f"targets 0 {m}"] - true).mean() for m in range(len(MIRRORS))]
    assert errors[MIRRORS.index((True, True))] < 0.2 * min(errors[:3])


@pytest.mark.parametrize(
    ("logs", "cause"),
    [
        (LOGS[:1] * 2, "2 or more"),
        ([cylinder(40, 1000), cylinder(41, 1000)], "no board can be sawn"),
    ],
)
def test_logs_that_cannot_teach_are_refused(tmp_path, logs, cause):
    """No weights are written."""
    with pytest.raises(InputError, match=cause):
        trained(tmp_path / "w.npz", None, logs=logs)
    assert not (tmp_path / "w.npz").exists()
