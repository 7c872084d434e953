"""A weights file of version 1 still opens, and still means the same."""

from pathlib import Path

import numpy as np
import pytest

from flo_core.maps.estimates.network.weights import read_weights
from flo_core.maps.factory import make_maps
from flo_core.model.pattern import View
from flo_core.model.product import Section
from flo_core.synthetic import generate_log

FIXTURE = Path(__file__).parent / "weights-1.npz"


def test_version_1_opens():
    """It says what it was trained for, and how."""
    weights = read_weights(FIXTURE)
    assert weights.setup.sections == (Section("main", 40, 100),)
    assert weights.setup.grades["Joinery 1"].pith_free
    assert weights.training["command"].startswith("flo train")


def test_version_1_still_predicts_stochastic_maps():
    """A change to the layers or to the inputs needs a new version."""
    pytest.importorskip("torch")
    log, setup = generate_log(930, 240, species="spruce"), read_weights(FIXTURE).setup
    own = make_maps(log, setup, "cnn", weights=FIXTURE).at(View(0)).flat
    true = make_maps(log, setup, "stochastic").at(View(0)).flat
    assert np.corrcoef(own[true > 0], true[true > 0])[0, 1] > 0.9
