"""An independent solution of the case warm1 of Shipway and Hill (2012), with super-droplets.

Air moves as whole layers, so neither vapour nor drops diffuse. Super-droplets grow by kappa-Köhler
theory, fall at Beard's (1976) speed, and coalesce all or nothing (Shima et al. 2009). A collision
may act on a packet of a super-droplet, with its chance raised to match, which resolves the rare
large drops. Light packets of like size are merged without bias. There is no breakup.

It shares the tables of collision efficiencies with parcelbin, and no code.
"""
