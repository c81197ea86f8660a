"""Prints the expected values of WaveletTests, from PyWavelets."""

import numpy as np
import pywt

for family in ("db", "sym"):
    for moments in range(2, 11):
        taps = np.array(pywt.Wavelet(f"{family}{moments}").rec_lo)
        print(f'[InlineData("{family}", {moments}, {taps @ np.sin(np.arange(taps.size) ** 2):.12f})]')

picture = np.sin(np.arange(32 * 48.0) ** 2).reshape(32, 48)
coefficients, _ = pywt.coeffs_to_array(pywt.wavedec2(picture, "db3", "periodization", 2))
print(f"{coefficients.ravel() @ np.cos(np.arange(picture.size) ** 2):.12f}")
