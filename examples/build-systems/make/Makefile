QUARTET ?= quartet

hello: hello.noug
	$(QUARTET) build $< -o $@ --dep-file $@.d

-include hello.d
