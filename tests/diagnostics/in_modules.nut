dofile("modules/broken.nut")
