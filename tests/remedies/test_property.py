"""Small random microgrids, broken by each cause. ./dev bench remedies tries many more."""

import unittest

from causes import CAUSES
from generate import generate
from judging import judge

# For each cause, a seed whose microgrid it breaks and that runs quickly.
SEEDS = dict.fromkeys(CAUSES, 36)
SEEDS |= dict.fromkeys(("shedding", "branch_rating", "import_limit", "connection_rating"), 20)
SEEDS |= dict.fromkeys(("frequency_band", "outage_hours", "two_causes"), 27)


class Broken(unittest.TestCase):
    def test_every_remedy_works_and_the_planted_one_is_listed_and_small(self):
        for cause, seed in SEEDS.items():
            with self.subTest(cause=cause, seed=seed):
                judgement = judge(generate(seed), cause, seed)
                self.assertIsNotNone(judgement)
                self.assertEqual(judgement.misses, [])


if __name__ == "__main__":
    unittest.main()
