"""The GSNR of each link: as the lab gives it, or as GNPy computes it."""
