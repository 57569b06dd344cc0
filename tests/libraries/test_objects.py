"""PyTorch's distributions and tensors, and samplers written for JAX, with no glue."""

import random
from functools import partial

import jax
import jax.numpy as jnp
import pytest
import torch
from scipy import stats
from torch import distributions as d

import drawcheck


@pytest.fixture
def check(seed):
    return partial(drawcheck.check, n=50_000, seed=seed)


DISTRIBUTIONS = [
    d.Gamma(2.0, 3.0),
    d.Normal(torch.tensor(1.0, requires_grad=True) * 2, 3.0),
    d.LogNormal(0.0, 1.0),
    d.Beta(0.5, 2.0),
    d.StudentT(3.0),
    d.VonMises(1.0, 2.0),
    d.Uniform(1.0, 2.0),
    d.Poisson(40.0),
    d.Binomial(1000, torch.tensor(0.3)),
    d.Bernoulli(0.2),
    d.Geometric(0.1),
    d.Categorical(torch.tensor([0.1, 0.2, 0.7])),
    d.MixtureSameFamily(d.Categorical(torch.ones(2)), d.Normal(torch.tensor([-3.0, 3]), 1.0)),
    d.Normal(torch.tensor(0, dtype=torch.bfloat16), torch.tensor(1, dtype=torch.bfloat16)),
]


@pytest.mark.parametrize("distribution", DISTRIBUTIONS, ids=lambda one: type(one).__name__)
def test_a_distribution_alone_is_checked_against_itself_and_is_a_target(check, distribution):
    result = check(distribution)
    assert result.verdict == "pass", str(result)
    assert (
        check(lambda rng, n: distribution.sample((3, n)).max(0).values, distribution, n=5000).verdict
        == "fail"
    )


def test_a_subclass_whose_sampler_strays_from_its_density_fails(check):
    class Wide(d.StudentT):
        def sample(self, shape=()):
            return 1.1 * super().sample(shape)

    assert check(Wide(4.0)).verdict == "fail"


def test_the_global_state_is_seeded_and_put_back(check):
    before = torch.get_rng_state()
    first, second = (check(lambda n: torch.randn(n, requires_grad=True), stats.norm()) for _ in range(2))
    assert first.verdict == "pass"
    assert first.checks == second.checks
    assert torch.equal(before, torch.get_rng_state())


def test_tensors_are_draws(seed):
    x = torch.randn(5000, generator=torch.Generator().manual_seed(seed), requires_grad=True)
    for draws in (x, x.bfloat16(), list(x)):
        assert drawcheck.check(draws, stats.norm()).verdict == "pass"


def test_a_jax_sampler_gets_a_key_and_few_shapes(check):
    sizes = set()

    def sampler(key, n):
        sizes.add(n)
        return jax.random.exponential(key, (n,))

    result = check(sampler, stats.expon(), n=10**6)
    assert result.verdict == "pass", str(result)
    assert len(sizes) <= 10
    assert check(sampler, stats.expon(), n=10**6).checks == result.checks
    assert check(sampler, stats.expon(scale=1.1)).verdict == "fail"


@pytest.mark.parametrize(
    "sampler",
    [
        jax.random.normal,
        jax.jit(lambda k, n: jax.random.normal(jax.random.split(k)[0], (n,), jnp.bfloat16), static_argnums=1),
        lambda key, n: jnp.asarray(key.standard_normal(n)),
    ],
    ids=["bare", "compiled bfloat16", "a NumPy generator named key"],
)
def test_other_forms_of_jax_sampler(check, sampler):
    result = check(sampler, stats.norm())
    assert result.verdict == "pass", str(result)


def test_an_error_in_a_jax_sampler_is_its_own(check):
    def sampler(key, n):
        return jax.random.normal(key, (n,))[0, 0]

    assert "IndexError" in check(sampler, stats.norm()).finding("contract").message


def test_a_function_that_takes_neither_stream_is_refused_with_no_word_of_keys(check):
    with pytest.raises(drawcheck.InputError, match=r"unsupported operand.*Write an adapter"):
        check(random.expovariate, stats.expon())
