# Builds the loader against the libjpak that pkg-config finds. See docs/C.md.

PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -Wall -Wextra
MODULEDIR ?= $(shell $(PKG_CONFIG) --variable=gdk_pixbuf_moduledir gdk-pixbuf-2.0)
QUERY_LOADERS ?= $(shell $(PKG_CONFIG) --variable=gdk_pixbuf_query_loaders gdk-pixbuf-2.0)

loader = libpixbufloader-jpak.so
# A staged installation leaves the list of loaders to its package manager.
register = $(if $(DESTDIR),,$(QUERY_LOADERS) --update-cache)

$(loader): io-jpak.c
	flags=$$($(PKG_CONFIG) --cflags --libs gdk-pixbuf-2.0 jpak) && \
	$(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -shared -fPIC -o $@ $< $$flags

install: $(loader)
	install -D -m 644 $(loader) "$(DESTDIR)$(MODULEDIR)/$(loader)"
	$(register)

uninstall:
	rm -f "$(DESTDIR)$(MODULEDIR)/$(loader)"
	$(register)

clean:
	rm -f $(loader)

.PHONY: install uninstall clean
