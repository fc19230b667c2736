"""Trace one link once, then try two receiving antennas on the same rays. Writes link.png."""

import matplotlib.pyplot as plt

import raytrace as rt

plan = rt.load_plan("townhouse")
rays = rt.trace(plan, tx=[7.6, 4.9, 1.8], rx=[2.0, 1.0, 1.2], band=(3.1e9, 10.6e9))
print(rays.table(strongest=5))
if rays.notice:
    print(rays.notice)

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
for name, axis in {"upright": (0, 0, 1), "lying along y": (0, 1, 0)}.items():
    channel = rays.channel(tx_antenna=rt.Dipole(), rx_antenna=rt.Dipole(axis))
    print(f"Dipole {name}: path loss {channel.path_loss_db[0]:.1f} dB")
    channel.plot(ax=left, label=name)
    channel.impulse_response().plot(ax=right)
left.legend()
figure.savefig("link.png")
