import argparse

parser = argparse.ArgumentParser(description="Run the tests")
parser.add_argument("--workers", type=int, default=1)
print(f"testing, {parser.parse_args().workers} at a time")
