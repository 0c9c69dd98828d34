"""The locomotive that a section needs for each tonne hauled (Getman, Arpul and Demchuk), and the train it makes.

The train is our reconstruction, and not the authors'. Its locomotive's mass is not rounded to whole modules. The
acceleration at top speed must be reached without the power reserve.
"""

import numpy as np

from notchwise.depot.sizing.traction_study import StudySection, TractionStudy
from notchwise.errors import InfeasibleError
from notchwise.model.curve import Effort
from notchwise.model.drive import EvenDrive
from notchwise.model.units import GRAVITY_M_S2, PERMILLE
from notchwise.model.vehicle import Brakes, Vehicle


def locomotive_share(study: TractionStudy, section: StudySection) -> float:
    """Locomotive mass over the mass hauled, k_p: enough for the ruling gradient and for a passenger train's start."""
    gradient = section.ruling_gradient
    aim = f"hold the ruling gradient of {gradient / PERMILLE:g} per mille on {section.name}"
    share = _share_for(study, gradient, study.design_speed_m_s, aim)
    if study.accelerations:
        start_m_s2 = study.accelerations.start_m_s2
        as_gradient = start_m_s2 * (1 + study.rotating_share) / GRAVITY_M_S2
        share = max(share, _share_for(study, as_gradient, 0.0, f"give {start_m_s2:g} m/s2 at the start"))
    return share


def power_w_kg(study: TractionStudy, section: StudySection, rated_speed_m_s: float) -> float:
    """Rated power at the wheels over the mass hauled: N / Q. The paper's stray factor of 0.001 is left out."""
    return GRAVITY_M_S2 * locomotive_share(study, section) * study.adhesion * rated_speed_m_s / study.force_factor


def mean_train(study: TractionStudy, section: StudySection, rated_speed_m_s: float) -> Vehicle:
    """The section's train of mean mass, with the power reserve left unused.

    All forces are proportional to the mass, so every train of the section runs like this one.
    """
    hauled_kg = section.masses.mean_kg
    locomotive_kg = hauled_kg * locomotive_share(study, section)
    mass_kg = hauled_kg + locomotive_kg
    power_w = hauled_kg * power_w_kg(study, section, rated_speed_m_s) / (1 + study.power_reserve)
    return Vehicle(
        name="the train",
        mass_kg=mass_kg,
        rotating_mass_kg=mass_kg * study.rotating_share,
        max_speed_m_s=study.max_speed_m_s,
        resistance=(study.locomotive_resistance * locomotive_kg + study.wagon_resistance * hauled_kg) * GRAVITY_M_S2,
        drive=EvenDrive(Effort.level(locomotive_kg * GRAVITY_M_S2 * study.adhesion, power_w), study.efficiency),
        brakes=Brakes(Effort.level(0.0), Effort.level(mass_kg * GRAVITY_M_S2), 0.0, study.braking_m_s2),
    )


def top_acceleration_m_s2(train: Vehicle) -> float:
    """The acceleration that is left at top speed on level track."""
    speed_m_s = np.array([train.max_speed_m_s])
    force_n = train.drive.characteristic(train.drive.notches, speed_m_s, 1.0)[0]
    return float((force_n - train.resistance.force_n(speed_m_s))[0] / train.inertia_kg)


def _share_for(study: TractionStudy, gradient: float, speed_m_s: float, aim: str) -> float:
    locomotive = float(study.locomotive_resistance.force_n(np.array(speed_m_s))) + gradient
    wagons = float(study.wagon_resistance.force_n(np.array(speed_m_s))) + gradient
    if study.adhesion <= locomotive:
        raise InfeasibleError(
            f"{study.name}: an adhesion of {study.adhesion:g} cannot {aim}, where the locomotive alone "
            f"needs {locomotive:.3f}; check the adhesion, or ask for less"
        )
    return wagons / (study.adhesion - locomotive)
