"""Speed and memory against peers. Run ``python -m benchmarks`` from the checkout."""
