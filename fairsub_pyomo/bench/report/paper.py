"""Results of Mohan, Er Raqabi and Van Hentenryck (arXiv:2511.18269), for classes 1 to 8."""

CAVEAT = (
    "Paper: means of ten instances of private data, on other hardware, with Gurobi. "
    "Ours: synthetic networks of the same sizes. The two are not the same instances."
)

# Table 4.4. Its other columns are the sizes in `synthetic.CLASSES`.
STAGE_1_SECONDS = (1.02, 3.13, 5.53, 7.61, 9.57, 13.19, 19.77, 26.48)

# Tables 4.5, 4.6 and B.1, as (changes, largest burden, seconds). B.1 does not state its omega.
# fmt: off
STAGE_2 = {
    "efficient": (
        (321, 199, 1.44), (952, 354, 4.74), (1542, 452, 8.27), (2048, 443, 12.25),
        (2701, 486, 15.14), (3725, 710, 22.13), (4941, 688, 34.99), (5943, 732, 44.33),
    ),
    "weighted 0.25": (
        (321, 190, 1.44), (952, 257, 4.81), (1542, 303, 9.30), (2048, 323, 12.53),
        (2701, 360, 15.98), (3725, 488, 21.90), (4941, 428, 33.89), (5944, 457, 44.31),
    ),
    "weighted 0.5": (
        (322, 190, 1.43), (958, 250, 4.91), (1555, 289, 9.17), (2057, 314, 13.03),
        (2724, 335, 16.75), (3764, 443, 21.85), (4984, 382, 34.26), (5970, 425, 47.86),
    ),
    "weighted 0.75": (
        (323, 188, 1.51), (969, 242, 5.33), (1574, 276, 9.28), (2094, 291, 14.25),
        (2754, 311, 17.04), (3823, 400, 26.61), (5041, 341, 37.58), (6002, 399, 44.57),
    ),
    "minimax": (
        (357, 188, 1.53), (1135, 242, 5.50), (1852, 274, 11.30), (2796, 285, 15.50),
        (4184, 308, 18.16), (7350, 397, 24.98), (9039, 331, 39.65), (13510, 394, 53.11),
    ),
    "gini": (
        (336, 204, 1.40), (1085, 286, 8.42), (1829, 318, 23.80), (2563, 330, 49.5),
        (3344, 312, 104.80), (5149, 400, 88.71), (7193, 336, 146.65), (9237, 397, 209.02),
    ),
}
# fmt: on

# Table 4.3.
TOP_KAPPA = (0.695, 0.872, 0.9733, 0.991, 1.0)

# Table 4.7 at κ = 5, as (arcs removed, seconds without ML, time saved). Its seconds with ML are
# `STAGE_1_SECONDS`. The time saved is as printed, and does not always follow from the seconds.
STAGE_1_PRUNED = (
    (0.6477, 8.94, 0.7517),
    (0.7503, 58.70, 0.9112),
    (0.7687, 137.19, 0.9224),
    (0.7820, 277.74, 0.9477),
    (0.8955, 866.41, 0.9890),
    (0.9099, 3468.60, 0.9893),
    (0.9236, None, 0.9896),
    (0.9326, None, 0.9897),
)

FIGURE_4 = (
    "The paper's Figure 4 is of a private network of 24 million arcs. There κ = 1 loses 9.72%, "
    "κ = 5 is optimal in 2,376 s, and dynamic κ (mean 2.2) is optimal in 132 s with 86% removed."
)
