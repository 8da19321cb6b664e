# Stands in for the makefiles of HM 16.20: it has their folders, and the lines that the patch looks for.
release: Encoder Decoder

Encoder Decoder:
	mkdir -p app/$@
	$(MAKE) -C app/$@ -f ../../common/makefile.base ROLE=$@
