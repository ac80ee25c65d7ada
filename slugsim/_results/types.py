"""Field types. One with a dimension reads as a pint quantity, which may hold an array."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pint import Quantity

from slugsim import _dimensions as k

Time = Annotated[Quantity, k.TIME]
Frequency = Annotated[Quantity, k.FREQUENCY]
Angle = Annotated[Quantity, k.ANGLE]
Length = Annotated[Quantity, k.LENGTH]
Bore = Annotated[Quantity, k.BORE]
Roughness = Annotated[Quantity, k.ROUGHNESS]
Drop = Annotated[Quantity, k.DROP]
Area = Annotated[Quantity, k.AREA]
Momentum = Annotated[Quantity, k.MOMENTUM]
Velocity = Annotated[Quantity, k.VELOCITY]
Pressure = Annotated[Quantity, k.PRESSURE]
PressureDifference = Annotated[Quantity, k.PRESSURE_DIFFERENCE]
Gradient = Annotated[Quantity, k.GRADIENT]
Volume = Annotated[Quantity, k.VOLUME]
LiquidRate = Annotated[Quantity, k.LIQUID_RATE]
GasRate = Annotated[Quantity, k.GAS_RATE]
Mass = Annotated[Quantity, k.MASS]
MassRate = Annotated[Quantity, k.MASS_RATE]
Density = Annotated[Quantity, k.DENSITY]
MolarMass = Annotated[Quantity, k.MOLAR_MASS]
Attenuation = Annotated[Quantity, k.ATTENUATION]
Viscosity = Annotated[Quantity, k.VISCOSITY]
Tension = Annotated[Quantity, k.TENSION]
Force = Annotated[Quantity, k.FORCE]
Temperature = Annotated[Quantity, k.TEMPERATURE]
StandardLiquidRate = Annotated[Quantity, k.STANDARD_LIQUID_RATE]
StandardGasRate = Annotated[Quantity, k.STANDARD_GAS_RATE]
StandardLiquid = Annotated[Quantity, k.STANDARD_LIQUID]
StandardGas = Annotated[Quantity, k.STANDARD_GAS]
ProductivityIndex = Annotated[Quantity, k.PRODUCTIVITY_INDEX]
GasOilRatio = Annotated[Quantity, k.GAS_OIL_RATIO]
HeatCapacity = Annotated[Quantity, k.HEAT_CAPACITY]
HeatTransfer = Annotated[Quantity, k.HEAT_TRANSFER]
Conductivity = Annotated[Quantity, k.CONDUCTIVITY]
TemperatureDifference = Annotated[Quantity, k.TEMPERATURE_DIFFERENCE]
Energy = Annotated[Quantity, k.ENERGY]
Hours = Annotated[Quantity, k.HOURS]

Holdup = Annotated[float, k.HOLDUP]
Number = Annotated[float, k.PLAIN]
Count = Annotated[int, k.PLAIN]
Interval = Annotated[tuple[float, float], k.PLAIN]

# These are the types of columns with no dimension.
Holdups = Annotated[NDArray[np.float64], k.HOLDUP]
Numbers = Annotated[NDArray[np.float64], k.PLAIN]
Counts = Annotated[NDArray[np.int64], k.PLAIN]
Texts = NDArray[np.str_]
Truths = NDArray[np.bool_]

Orientation = Literal["horizontal", "vertical"]
