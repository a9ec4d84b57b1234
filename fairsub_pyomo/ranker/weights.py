"""The network's weights, and its forward pass in NumPy, so that scoring needs no torch.

`input.FEATURE` holds that feature's rows of the first layer. A category is one-hot, so its product
with them is a look-up. `weight.K` and `bias.K` are layer K's, and the last layer has a unit a type.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.special import softmax
from threadpoolctl import threadpool_limits

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.ranker.encoding import EncodedMoves, Encoding

Weights = Mapping[str, Floats]

_BATCH = 512  # small enough for the activations to stay in the processor's cache
_UNKNOWN_TYPE_ODDS = 0.1


def shapes(encoding: Encoding, hidden: Sequence[int], types: int) -> dict[str, tuple[int, ...]]:
    units = [*hidden, types]
    return {
        **{f"input.{name}": (width, units[0]) for name, width in encoding.widths.items()},
        **{f"weight.{k}": (units[k - 1], units[k]) for k in range(1, len(units))},
        **{f"bias.{k}": (size,) for k, size in enumerate(units)},
    }


def hidden_units(weights: Weights) -> tuple[int, ...]:
    layers = sum(name.startswith("weight.") for name in weights)
    return tuple(len(weights[f"bias.{k}"]) for k in range(layers))


def initial_weights(wanted: Mapping[str, tuple[int, ...]], rng: np.random.Generator) -> Weights:
    """Small inputs, so that a rare node stays near an unknown one; He's rule for the rest."""
    weights = {}
    for name, shape in wanted.items():
        spread = {"input": 0.05, "weight": (2 / shape[0]) ** 0.5, "bias": 0}[name.split(".")[0]]
        weights[name] = rng.normal(0, spread, shape).astype(np.float32)
    return weights


def grown_weights(wanted: Mapping[str, tuple[int, ...]], earlier: Weights) -> Weights:
    """The earlier weights, with zeros for new features, names and types."""
    weights = {name: np.zeros(shape, np.float32) for name, shape in wanted.items()}
    for name in weights.keys() & earlier.keys():
        weights[name][tuple(map(slice, earlier[name].shape))] = earlier[name]
    return weights


def probabilities(
    encoding: Encoding,
    weights: Weights,
    inputs: EncodedMoves,
    known: Sequence[str],
    types: Sequence[str],
) -> Floats:
    """A softmax over `types`. One that is not `known` ranks below all that are."""
    unit = {name: k for k, name in enumerate(known)}
    columns = np.array([unit.get(name, -1) for name in types], np.intp)
    unknown = columns < 0
    result = np.empty((len(inputs), len(types)), np.float32)
    for first, layer in _last_layers(encoding, weights, inputs):
        logits = layer[:, columns]
        if unknown.any():
            logits[:, unknown] = layer.min(axis=1, keepdims=True) + np.log(_UNKNOWN_TYPE_ODDS)
        result[first : first + _BATCH] = softmax(logits, axis=1)[: len(inputs) - first]
    return result


def outputs(encoding: Encoding, weights: Weights, inputs: EncodedMoves) -> Floats:
    """The last layer: a logit for each type that the network knows."""
    result = np.empty((len(inputs), len(weights[f"bias.{len(hidden_units(weights))}"])), np.float32)
    # On a busy machine, threads spend ten times longer waiting for each other than multiplying.
    with threadpool_limits(1, "blas"):
        for first, layer in _last_layers(encoding, weights, inputs):
            result[first : first + _BATCH] = layer[: len(inputs) - first]
    return result


def _last_layers(
    encoding: Encoding, weights: Weights, inputs: EncodedMoves
) -> Iterator[tuple[int, Floats]]:
    """Each batch's first row, and its last layer."""
    hidden = hidden_units(weights)
    nothing = np.zeros((1, hidden[0]), np.float32)
    table = np.vstack([nothing, *(weights[f"input.{name}"] for name in encoding.vocabularies)])
    dense = np.vstack([nothing[:0], *(weights[f"input.{name}"] for name in encoding.number_widths)])
    for first in range(0, len(inputs), _BATCH):
        # Every batch is full, since a matrix product's rounding depends on its shape.
        batch = inputs[np.arange(first, first + _BATCH).clip(max=len(inputs) - 1)]
        layer = batch.numbers @ dense + weights["bias.0"]
        for codes in batch.codes.T:
            layer += table.take(codes, axis=0)
        for k in range(1, len(hidden) + 1):
            layer = np.maximum(layer, 0, out=layer) @ weights[f"weight.{k}"] + weights[f"bias.{k}"]
        yield first, layer
