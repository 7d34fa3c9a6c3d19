// Compresses standard input to standard output through cgo, or restores it with -d.
//
//	go run . <photo.jpg >photo.jpak
package main

// #cgo pkg-config: jpak
// #include <jpak.h>
import "C"

import (
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"runtime"
	"unsafe"
)

func convert(input []byte, restore bool) ([]byte, error) {
	// The error message belongs to the thread, so the goroutine must stay on it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	var in, out *C.uint8_t
	var length C.size_t
	var status C.jpak_status
	if len(input) > 0 {
		in = (*C.uint8_t)(&input[0])
	}
	if restore {
		status = C.jpak_decompress(in, C.size_t(len(input)), nil, &out, &length)
	} else {
		status = C.jpak_compress(in, C.size_t(len(input)), nil, &out, &length)
	}
	if status != C.JPAK_OK {
		message, name := C.jpak_error_message(), C.jpak_status_name(status)
		return nil, fmt.Errorf("%s (%s)", C.GoString(message), C.GoString(name))
	}
	defer C.jpak_free(out, length)
	return append([]byte(nil), unsafe.Slice((*byte)(out), length)...), nil
}

func main() {
	restore := flag.Bool("d", false, "restore an archive")
	flag.Parse()
	log.SetFlags(0)
	data, err := io.ReadAll(os.Stdin)
	if err == nil {
		data, err = convert(data, *restore)
	}
	if err == nil {
		_, err = os.Stdout.Write(data)
	}
	if err != nil {
		log.Fatal(err)
	}
}
