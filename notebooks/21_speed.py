# %% [markdown]
# <a id="ch-speed"></a>
# # Speed and memory
#
# Will the library be fast enough for your network? On a live service the answer is nearly always
# yes, because the crawl spends its time waiting for replies. The question matters more when you
# rehearse many crawls on a large network in memory, or refit a model a thousand times.
#
# This appendix gives the measurements. They are stored, and `make bench` makes them anew, on one
# thread. Times differ between computers, so each one stands beside a *reference* that was measured
# in the same run, or beside a limit that we set. A ratio below 1 means that `rlrlib` needs less time or
# memory than its reference. The reference differs from row to row, and the dropdown under each table names
# it. Timings are noisy, so a ratio near 1 is a tie.

# %% tags=["remove-input"]
import pandas as pd

from rlrbook.experiments.catalog import EXPERIMENTS
from rlrbook.pages import page as nb
from rlrbook.study.results import provenance, stored

nb.setup()
bench, record = stored("bench").set_index("benchmark"), provenance("bench")
names = {
    "ours": "rlrlib",
    "reference": "Reference",
    "unit": "Unit",
    "ratio": "Ratio",
}
topics = pd.Series("other", bench.index)
topics[bench.index.str.contains("^Crawl|request")] = "crawl"
topics[bench.index.str.contains("refits|^Fit")] = "fit"


def show_topic(topic, digits=2):
    rows = bench[topics == topic]
    nb.show(rows[list(names)].rename(columns=names).rename_axis(None), digits)
    methods = rows.reset_index().groupby("method", sort=False)["benchmark"]
    items = [f"- *{'; '.join(own)}.* {how}" for how, own in methods]
    title = "<details><summary>How each row was measured</summary>"
    nb.say("\n\n".join([title, "\n".join(items), "</details>"]))


versions = (f"{name} {number}" for name, number in record["versions"].items())
nb.say(f"""
All times are processor times on {record["machine"]}, with {", ".join(versions)}.
Different rows can come from different runs.
""")

# %% [markdown]
# ## Crawling
#
# A crawl's cost should follow its *budget*, the number of nodes that it may read, and not the size of the
# network. The table checks this, among other things. Its rows fall into five groups, from top to bottom.
#
# - Three simple crawlers are compared with those of Little Ball of Fur, a library of graph samplers.
# - The rows marked "× 10" make either the network or the budget ten times as large. Their reference is the
#   same job before that change.
# - The rows for Friendster-L crawl a synthetic network of three million nodes, and fit a model. Their reference is the
#   same job in the *first release*, the earliest version of this library.
# - [Guided tours](16_better_crawlers.ipynb#ch-better-crawlers) are compared with the simpler frontier tours, so the ratio is the
#   price of steering.
# - The last rows crawl a simulated service. They give the time for each request, and the peak memory, in
#   crawls of the stated number of requests.

# %% tags=["remove-input"]
show_topic("crawl")
ratio = bench["ratio"]
large = "Crawl and fit synthetic Friendster-L"
slower, larger = (ratio[f"Crawl {x}, network × 10"] for x in ("time", "memory"))
nb.say(f"""
{nb.claim(slower < 2, "Time does follow the budget")}. On a network ten times as large, the crawls take
{slower:.1f} times as long.

{nb.claim(larger > 2, "Memory does not, for a network that you hold in memory")}. It grows {larger:.1f} times,
because guided and cost-aware tours then keep a few bytes for every node. On a live service they keep
only what they have read.

On Friendster-L, a crawl with the paper's tours and its fit take {ratio[f"{large}, tours"]:.2f} times as long as in the
first release. With frontier tours they take {ratio[f"{large}, frontier"]:.2f} times as long.
""")

# %% [markdown]
# A crawl in memory also warns if over 5% of the nodes are out of its reach. The row for tours on
# Friendster-L includes the time of this check.
#
# <details><summary>How the check stays quick</summary>
#
# On a large network the check makes 1,000 short random walks, once. Their length grows with the square root
# of the number of nodes. The chance that they overlook so large a part of the network is below one in a
# hundred million. Only if they leave a doubt does the crawl pass over every link, to find the network's
# separate pieces.
#
# </details>
#
# The comparison with Little Ball of Fur is rough, because the two libraries do slightly different jobs of
# the same size. Its samplers return a piece of the network, and ours return a `Crawl`. Its
# Metropolis-Hastings walk counts only the nodes that it moves to, while ours also pays for those that it
# looks at and rejects.
#
# ## Fitting and resampling
#
# The paper's *bootstrap* makes intervals by drawing a crawl's tours at random, many times over, and
# refitting the model to each such resample. The library speeds this up in three ways.
#
# - It merges nodes that have the same predictors and outcome. That gains most where nodes have few
#   neighbors, since many of them then look alike.
# - It solves many resamples at once.
# - A refit improves its coefficients step by step. The library usually takes the early steps with numbers
#   of about 7 digits, which is faster. The last step uses the full 16 digits, so no accuracy is lost.
#
# The first three rows compare this with refitting one resample at a time in scikit-learn. The fourth row
# compares two ways to write one model: as a formula, or as lists of attributes. The last two rows compare
# a fit from lists with the same fit in the first release.

# %% tags=["remove-input"]
show_topic("fit", digits=3)
speedups = 1 / ratio[ratio.index.str.contains("refits")]
nb.say(f"""
The bootstrap is {nb.span(speedups, ".0f")} times as fast as a loop over scikit-learn.

When you fit a model to a new crawl, the library must first count each node's neighbors by class. Such a fit
(the last row) takes {ratio["Fit from lists, first on a crawl"]:.2f} times as long as in the first release. Later fits reuse the counts, and take
{ratio["Fit from lists"]:.2f} times as long as in that release.
""")

# %% [markdown]
# ## Reading files, and other tasks
#
# The rows for reading a file of links (edges) compare the library with pandas. Importing is compared with
# the first release. The other rows stand beside limits that we set. They measure
# [Gibbs sampling](18_open_problems.ipynb#ch-open-problems), which predicts many unknown outcomes
# together, and the making of our largest synthetic network.

# %% tags=["remove-input"]
show_topic("other")

# %% [markdown]
# ## The book's long study
#
# The book's stored results come from `make study`. Each of its experiments records the processor
# time that it took.

# %% tags=["remove-input"]
minutes = pd.Series(
    {name: provenance(name)["cpu_seconds"] / 60 for name in EXPERIMENTS}
)
nb.say(f"""
Those times add up to {minutes.sum():.0f} minutes, or {minutes.sum() / 2:.0f} minutes on each of two cores. Building the
networks and writing the tables take some more.
""")
nb.show(minutes.rename("Processor minutes"), 1, folded="Each experiment's time")
