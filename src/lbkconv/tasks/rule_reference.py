"""`python -m lbkconv.tasks.rule_reference` prints docs/rules.md."""

import sys

from lbkconv.reports.rules import reference_page
from lbkconv.tasks.registry import all_rules

if __name__ == "__main__":
    sys.stdout.buffer.write(reference_page(all_rules().values()).encode())
