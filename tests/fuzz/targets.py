"""The libFuzzer targets, one for each decoder, and their seeds.

Usage: python3 -m fuzz.targets SECONDS [WORD]   (only the targets with WORD in their name)

Corpora grow in build/fuzzed/corpus. An input that fails is left in build/fuzzed/failures; once
the fault is fixed, move it to tests/fixtures/fuzz-findings, under the same name.
"""

import bz2
import gzip
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Dict, List

from support import mrt
from support.case import BUILD, FIXTURES
from support.samples import FORMATS, samples_of

FUZZED = BUILD / "fuzzed"
FINDINGS = FIXTURES / "fuzz-findings"
COMPANIONS = {"ip-address": "*.addr", "ip-neighbour": "*.neigh"}
TARGETS = ["auto", "netlink", *FORMATS, *COMPANIONS]
LONGEST_INPUT = 8192


def seeds_of(target: str) -> List[bytes]:
    if target == "netlink":
        return [path.read_bytes() for path in sorted((FIXTURES / "netlink").iterdir())]
    if target in COMPANIONS:
        return [path.read_bytes() for path in sorted((FIXTURES / "network").rglob(COMPANIONS[target]))]
    if target == "mrt":
        return mrt.samples()
    if target != "auto":
        return [path.read_bytes() for path in samples_of(target)]
    text = b"\x1b[1mme@r1\x1b[0m:~$ ip route\r\n10.0.0.0/8\xc2\xa0dev e0\r\nme@r1:~$ "
    return [text, gzip.compress(text), bz2.compress(text), text.decode().encode("utf-16"),
            *(seed[:1500] for name in FORMATS for seed in seeds_of(name))]


def run(target: str, *arguments: str) -> "subprocess.CompletedProcess[str]":
    program = "netlink_fuzzer" if target == "netlink" else "file_fuzzer"
    settings: Dict[str, str] = {} if target == "auto" else {"FIBCHECK_FUZZ_FORMAT": target}
    return subprocess.run([str(FUZZED / "tests" / "fuzz" / program), "-timeout=60", *arguments],
                          env={**os.environ, **settings}, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace")


def fuzz(target: str, corpus_name: str, *arguments: str) -> "subprocess.CompletedProcess[str]":
    corpus = FUZZED / corpus_name / target
    for directory in corpus, FUZZED / "failures":
        directory.mkdir(parents=True, exist_ok=True)
    for index, seed in enumerate(seeds_of(target)):
        (corpus / f"seed-{index}").write_bytes(seed)
    return run(target, f"-max_len={LONGEST_INPUT}",
               f"-artifact_prefix={FUZZED}/failures/{target}.", *arguments, str(corpus))


def main() -> None:
    def fuzz_and_tell(target: str) -> bool:
        result = fuzz(target, "corpus", f"-max_total_time={sys.argv[1]}")
        done = re.search(r"^Done .*", result.stdout, re.MULTILINE)
        print(f"{target}: {done[0] if done else result.stdout[-5000:]}", flush=True)
        return result.returncode == 0

    word = sys.argv[2] if len(sys.argv) > 2 else ""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        passed = list(pool.map(fuzz_and_tell, [name for name in TARGETS if word in name]))
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
