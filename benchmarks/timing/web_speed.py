"""The web map's answers against a `site` process, alone and with 20 clients at once.

python -m benchmarks.timing.web_speed
"""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median

import httpx
import psutil

from benchmarks.common import print_markdown

REGIOTOOL = [sys.executable, "-m", "regiotool"]
CLIENTS, ROUNDS, REQUESTS_A_ROUND = 20, 6, 5
ATLASES = ("brazil", "bicca")
MOST_SHARE, MOST_GROWTH = 0.25, 0.05


def site_query(number):
    """A different site and plant for each client, on each atlas in turn."""
    return {
        "atlas": ATLASES[number % 2],
        "lat": round(-24.5 - number / 8, 3),
        "lon": round(-50 - number / 20, 3),
        "area": 200 + 50 * number,
        "head": 20 + number,
        "design_flow": 5 + number,
    }


def site_process(query):
    options = [f"--{name.replace('_', '-')}={value}" for name, value in query.items()]
    return subprocess.check_output([*REGIOTOOL, "site", "--json", *options], text=True)


def timed(work, *arguments):
    start = time.perf_counter()
    return work(*arguments), time.perf_counter() - start


def ask(client, query):
    return client.get("/api/site", params=query).raise_for_status().text


def one_at_a_time(client, queries):
    """Print the times. Return what `site` prints for each query, and whether they are quick."""
    for query in map(site_query, (CLIENTS, CLIENTS + 1)):  # warm, on other sites than those timed
        ask(client, query)
    pairs = [(timed(site_process, query), timed(ask, client, query)) for query in queries]
    rows, shares = [], []
    for atlas in ATLASES:
        own = [pair for pair, query in zip(pairs, queries, strict=True) if query["atlas"] == atlas]
        process_s, warm_s = (median(pair[side][1] for pair in own) for side in (0, 1))
        shares.append(warm_s / process_s)
        rows.append((atlas, f"{process_s:.2f}", f"{warm_s:.3f}", f"{shares[-1]:.0%}"))
    print_markdown(("Atlas", "`site` process, s", "Warm answer, s", "Share"), rows)
    return [printed for (printed, _), _ in pairs], max(shares) < MOST_SHARE


def at_once(client, server, queries, printed):
    """Print each round. Return whether every answer was right and the memory was steady."""

    def one_client(number):
        answers = [timed(ask, client, queries[number]) for _ in range(REQUESTS_A_ROUND)]
        return [(text == printed[number], seconds) for text, seconds in answers]

    rows, wrong, memory_mb = [], 0, []
    with ThreadPoolExecutor(CLIENTS) as pool:
        for number in range(1, ROUNDS + 1):
            found, seconds = timed(partial(list, pool.map(one_client, range(CLIENTS))))
            right, waits = zip(*(each for answers in found for each in answers), strict=True)
            wrong += right.count(False)
            memory_mb.append(psutil.Process(server.pid).memory_info().rss / 1e6)
            figures = f"{len(right) / seconds:.0f}", f"{max(waits):.1f}", f"{memory_mb[-1]:.0f}"
            rows.append((number, f"{sum(right)} of {len(right)}", *figures))
    print_markdown(("Round", "Right", "Answers a second", "Longest wait, s", "Memory, MB"), rows)
    return not wrong, memory_mb[-1] < (1 + MOST_GROWTH) * memory_mb[1]


def main():
    queries = [site_query(number) for number in range(CLIENTS)]
    command = [*REGIOTOOL, "serve", "--port=0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = server.stdout.readline().split()[-1]
            with httpx.Client(base_url=url, trust_env=False, timeout=120) as client:
                printed, quick = one_at_a_time(client, queries)
                right, steady = at_once(client, server, queries, printed)
        finally:
            server.terminate()
            server.communicate()
    print(f"Under a quarter of a process: {quick}. All right: {right}. Steady memory: {steady}.")
    sys.exit(not (quick and right and steady))


if __name__ == "__main__":
    main()
