"""Figures. Each function returns its matplotlib axes or figure, to be adjusted further."""

from ptcc_lib.plots._geometry import circle_layout
from ptcc_lib.plots.interactive import sparsity_slider
from ptcc_lib.plots.matrices import edge_count_heatmap, heatmap, vote_heatmap
from ptcc_lib.plots.networks import draw_frequencies, draw_network, draw_path
from ptcc_lib.plots.style import use_style
from ptcc_lib.plots.thresholds import plot_chi, plot_threshold_path

__all__ = [
    "circle_layout",
    "draw_frequencies",
    "draw_network",
    "draw_path",
    "edge_count_heatmap",
    "heatmap",
    "plot_chi",
    "plot_threshold_path",
    "sparsity_slider",
    "use_style",
    "vote_heatmap",
]
