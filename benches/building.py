"""What invcomp adds to the build of a small nalgebra program. Run alone, it prints its table."""

import os
import subprocess
import tempfile
from pathlib import Path

from timing import table

CRATE = Path(__file__).parents[1] / "crates" / "invcomp"
BARE = """fn main() {
    let a = nalgebra::DMatrix::from_fn(3, 3, |i, j| 1.0 / (1 + i + j) as f64);
    println!("{}", a.singular_values());
}"""


def cost(main: str, dependency: str) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "src").mkdir()
        (folder / "Cargo.toml").write_text(
            f'[package]\nname = "user"\nedition = "2024"\n[dependencies]\n'
            f'nalgebra = "0.35"\n{dependency}'
        )
        cells = []
        for _ in "clean", "again":
            (folder / "src" / "main.rs").write_text(main)
            before = os.times()
            build = ["cargo", "build", "--quiet", "--release", "--jobs=1", "--target-dir=target"]
            subprocess.run(build, cwd=folder, check=True)
            after = os.times()
            seconds = (
                after.children_user
                + after.children_system
                - before.children_user
                - before.children_system
            )
            cells.append(f"{seconds:.1f}")
        return [*cells, f"{(folder / 'target' / 'release' / 'user').stat().st_size / 1e6:.1f}"]


def lines() -> list[str]:
    example = (CRATE / "examples" / "nalgebra.rs").read_text()
    ours = f"invcomp = {{ path = '{CRATE}', default-features = false, features = ['nalgebra'] }}"
    head = ["A nalgebra program", "clean build", "rebuild", "binary, MB"]
    return table([head, ["alone", *cost(BARE, "")], ["with invcomp", *cost(example, ours)]])


if __name__ == "__main__":
    print(*lines(), sep="\n")
