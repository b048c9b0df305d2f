import numpy as np
import pytest
from support.checking import checked
from support.simulation import MISTAKES, simulate

BROKEN = {
    'is zero': lambda t: 0 * t,
    'is frozen': lambda t: 0 * t + 55,
    'barely advances': lambda t: t // 1 + t % 1 / 100,
    'barely advances and then jumps': np.floor,
    'runs at 0.001': lambda t: t / 1000,
    'runs at 0.5': lambda t: t / 2,
    'times the true rate': lambda t: t * 1000,
}


@pytest.mark.parametrize('mistake', [None, 'ned'])
@pytest.mark.parametrize('words', BROKEN)
def test_broken_stamps_are_named_and_the_arrivals_are_used(words, mistake):
    for seed in 1, 3, 4:
        times, *rest = simulate(seed, 'hand', 16, gravity=True)
        rest = MISTAKES[mistake][2](*rest) if mistake else rest
        result = checked(BROKEN[words](times), *rest, arrivals=times)
        assert set(result.faults) == {'stamps_unusable', mistake} - {None}, seed
        assert result.imu_check == (mistake or 'stamps_unusable')
        assert words[:10] in result.faults['stamps_unusable'].message


@pytest.mark.parametrize('motion', ['hand', 'still'])
@pytest.mark.parametrize('speed', [0.02, 0.3, 2, 57.3, 500])
def test_a_slow_simulation_or_a_fast_replay_is_no_fault(speed, motion):
    times, *rest = simulate(1, motion)
    assert not checked(times, *rest, arrivals=times / speed).ever


def test_a_paused_simulation_is_no_fault():
    stream = simulate(1, 'hand')
    rows = np.r_[0:200, [200] * 400, 201 : len(stream[0])]
    arrivals = np.arange(len(rows)) * np.diff(stream[0]).mean()
    assert not checked(*(column[rows] for column in stream), arrivals=arrivals).ever
