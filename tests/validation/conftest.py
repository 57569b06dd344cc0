import pytest

import drawcheck


@pytest.fixture
def check(seed):
    """`drawcheck.check` with the tests' seed, and 200,000 draws from a sampler."""

    def check(source, target=None, **options):
        if callable(source) or isinstance(source, str) or hasattr(source, "rvs"):
            options.setdefault("n", 200_000)
        return drawcheck.check(source, target, **{"seed": seed, **options})

    return check


@pytest.fixture
def passes(check):
    def passes(*arguments, **options):
        result = check(*arguments, **options)
        assert result.verdict == "pass", str(result)
        return result

    return passes


@pytest.fixture
def failure():
    """The message of a check that must have failed."""

    def failure(result, name):
        assert result.verdict == "fail", str(result)
        assert result.finding(name).status == "fail", str(result)
        return result.finding(name).message

    return failure
