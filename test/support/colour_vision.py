"""How far apart two colours look to readers with each kind of colour vision, and in greyscale.

The matrices are those of Machado, Oliveira and Fernandes (2009) at full severity, on linear RGB.
"""

import numpy as np

_TO_XYZ = np.array([(0.4124, 0.3576, 0.1805), (0.2126, 0.7152, 0.0722), (0.0193, 0.1192, 0.9505)])
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [(0.152, 1.053, -0.205), (0.115, 0.786, 0.099), (-0.004, -0.048, 1.052)],
    "deuteranopia": [(0.367, 0.861, -0.228), (0.280, 0.673, 0.047), (-0.012, 0.043, 0.969)],
    "tritanopia": [(1.256, -0.077, -0.179), (-0.078, 0.931, 0.148), (0.005, 0.691, 0.304)],
    "greyscale": [_TO_XYZ[1]] * 3,
}


def lab(colour, vision, opacity=1.0):
    """The CIELAB coordinates of a colour such as "#77AADD" that is laid over white paper."""
    rgb = 1 - opacity * (1 - np.array(list(bytes.fromhex(colour[1:]))) / 255)
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    seen = (np.array(VISIONS[vision]) @ linear).clip(0, 1)
    x, y, z = np.cbrt(_TO_XYZ @ seen / _TO_XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def difference(one, other, vision, opacity=1.0):
    """The CIE 1976 colour difference. About 2.3 is just noticeable."""
    return float(np.linalg.norm(lab(one, vision, opacity) - lab(other, vision, opacity)))
