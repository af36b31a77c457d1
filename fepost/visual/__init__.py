"""Pictures of a result: the 3D view, plots, the report and the ParaView plug-in."""
