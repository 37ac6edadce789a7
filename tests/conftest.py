"""Lets pytest explain failed comparisons in the shared builders."""

import pytest

pytest.register_assert_rewrite("tests.support")
