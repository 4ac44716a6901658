-- A made-up reservoir section of 24 x 8 cells, from the bottom row up, in millidarcy:
-- two sands, parted by a shale with a window in it, and stepped by a fault.

PERMX
  12*40 12*0.5
  12*900 0.01 11*40
  12*600 0.01 11*900
  4*0.02 2*150 6*0.02 0.01 11*600
  12*25 80 6*0.02 2*150 3*0.02
  12*300 80 11*25
  12*5 0.01 11*300
  12*0.1 12*5
/

PORO
  192*0.2 /
