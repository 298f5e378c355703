print("café")
print(“tea”)
