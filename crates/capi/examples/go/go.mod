module filter

go 1.19
