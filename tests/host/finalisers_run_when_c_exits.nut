::first <- loud_box(1)
::last <- loud_box(2)
print("leaving\n")
quit()
