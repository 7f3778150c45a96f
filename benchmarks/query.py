"""Speed of life queries on the demo's results."""

import subprocess
import sys

from _timing import demo_results, seconds

import mic_uq

if __name__ == "__main__":
    folder = demo_results()
    model = mic_uq.open_life(folder)
    command = [
        sys.executable,
        "-m",
        "mic_uq",
        "query",
        folder,
        "--set",
        "anode_capacity=2100 Ah/kg",
        "--json",
    ]
    one = mic_uq.sample(model.inputs, 1, method="random")
    print(f"One life evaluation: {seconds(lambda: model(one), 1001) * 1e3:.2f} ms")
    print(
        f"Query of 10,000 samples: {seconds(lambda: mic_uq.query(folder, {'anodes_per_ring': 16}), 15):.3f} s"
    )
    print(f"Query of a million samples: {seconds(lambda: mic_uq.query(folder, {'samples': 10**6}), 1):.1f} s")
    print(
        "mic-uq query, whole process: "
        f"{seconds(lambda: subprocess.run(command, capture_output=True, check=True)):.2f} s"
    )
