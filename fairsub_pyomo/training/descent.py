"""The network in PyTorch, and its training by Adam."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch
from scipy.sparse import csr_array
from torch.nn import functional

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.ranker.encoding import EncodedMoves, Encoding
from fairsub_pyomo.ranker.features import OPTIONAL_COLUMN
from fairsub_pyomo.ranker.weights import Weights, hidden_units
from fairsub_pyomo.training.settings import Hyperparameters

_HIDDEN_SHARE = 0.03


class Descent:
    """Weights in training. All chance comes from `rng`, so torch's own seed is left alone."""

    def __init__(
        self,
        encoding: Encoding,
        weights: Weights,
        settings: Hyperparameters,
        rng: np.random.Generator,
    ) -> None:
        self.encoding, self.settings, self.rng = encoding, settings, rng
        self.layers = len(hidden_units(weights))
        self.tensors = {name: torch.tensor(w, requires_grad=True) for name, w in weights.items()}
        self.adam = torch.optim.Adam(self.tensors.values(), settings.learning_rate, fused=True)

    def weights(self) -> Weights:
        return {name: tensor.detach().numpy().copy() for name, tensor in self.tensors.items()}

    def logits(self, inputs: EncodedMoves, dropout: float = 0) -> torch.Tensor:
        tensors, encoding = self.tensors, self.encoding
        nothing = torch.zeros(1, len(tensors["bias.0"]))
        table = torch.cat([nothing, *(tensors[f"input.{name}"] for name in encoding.vocabularies)])
        dense = torch.cat([nothing[:0], *(tensors[f"input.{n}"] for n in encoding.number_widths)])
        layer = torch.addmm(tensors["bias.0"], torch.from_numpy(inputs.numbers), dense)
        if encoding.vocabularies:
            codes = torch.from_numpy(inputs.codes)
            layer = layer + functional.embedding_bag(codes, table, mode="sum")
        for k in range(1, self.layers + 1):
            layer = layer.relu()
            if dropout:
                layer = layer * self._dropout_mask(layer.shape, dropout)
            layer = torch.addmm(tensors[f"bias.{k}"], layer, tensors[f"weight.{k}"])
        return layer

    def epoch(self, inputs: EncodedMoves, counts: csr_array, prior: Floats | None = None) -> None:
        """One pass. A pool's label is its types' frequencies, and its weight is its moves.

        `prior` holds logits to which the network's are added.
        """
        labels = (counts * (len(inputs) / counts.sum())).astype(np.float32)
        order, size = self.rng.permutation(len(inputs)), self.settings.batch_size or len(inputs)
        with one_thread():
            for first in range(0, len(order), size):
                batch = order[first : first + size]
                logits = self.logits(self._with_gaps(inputs[batch]), self.settings.dropout)
                if prior is not None:
                    logits = logits + torch.from_numpy(prior[batch])
                loss = functional.cross_entropy(logits, torch.from_numpy(labels[batch].toarray()))
                self.adam.zero_grad()
                loss.backward()
                self.adam.step()

    def _dropout_mask(self, shape: torch.Size, dropout: float) -> torch.Tensor:
        """Four draws from each random word: torch's dropout would take a third of the time."""
        words = self.rng.bit_generator.random_raw(shape.numel() // 4 + 1)
        kept = words.view(np.uint16)[: shape.numel()] >= int(dropout * 2**16)
        return torch.from_numpy(kept * np.float32(1 / (1 - dropout))).view(shape)

    def _with_gaps(self, inputs: EncodedMoves) -> EncodedMoves:
        """Hide a few values, and at times every optional column, to learn to do without them."""
        encoding = self.encoding
        optional = np.array([name in OPTIONAL_COLUMN for name in encoding.widths])
        hide = self.rng.random((len(inputs), len(optional) + 1)) < _HIDDEN_SHARE
        shown = ~(hide[:, :-1] | (hide[:, -1:] & optional))
        categories, numbers = np.hsplit(shown, [len(encoding.vocabularies)])
        widths = np.array(list(encoding.number_widths.values()), np.intp)
        return EncodedMoves(
            inputs.codes * categories, inputs.numbers * numbers.repeat(widths, axis=1)
        )


@contextmanager
def one_thread() -> Iterator[None]:
    """Layers this small gain little from more, and results then do not depend on the cores."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)
