package catalogue

var families = []Family{twoProcess, readWrite, readModifyWrite, trees, priorities, adaptive}
