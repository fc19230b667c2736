"""How much of the townhouse's ground floor does a link budget reach? Writes townhouse-coverage.png."""

import matplotlib.pyplot as plt

import raytrace as rt

BUDGET_DB = 75

plan = rt.load_plan("townhouse")
cells = rt.coverage(plan, band=(6.0e9, 8.5e9), height=1.2, spacing=0.5, progress=True)
if "notice" in cells.attrs:
    print(cells.attrs["notice"])

loss = cells["path_loss_db"]
share = (loss <= BUDGET_DB).sum() / loss.notnull().sum()  # Cells inside walls are NaN.
print(f"{float(share):.0%} of the floor is within {BUDGET_DB} dB")

loss.plot(cmap="viridis_r", robust=True).axes.set_aspect("equal")
plt.savefig("townhouse-coverage.png", bbox_inches="tight")
