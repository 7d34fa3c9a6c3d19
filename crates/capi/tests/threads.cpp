// Many threads at once: shared options, messages of their own, and cancelling.
#include <atomic>
#include <filesystem>
#include <string>
#include <thread>
#include <vector>

#include "check.h"

static bytes jpeg, archive;

static void the_defaults_start_no_threads() {
    std::filesystem::directory_iterator tasks("/proc/self/task"), end;
    CHECK(std::distance(tasks, end) == 1);
}

static void threads_share_options_but_not_messages(const jpak_options *options) {
    constexpr size_t count = 6;
    std::atomic<size_t> failed{0};
    std::vector<std::thread> threads;
    for (size_t index = 0; index < count; index++) {
        threads.emplace_back([&, index] {
            size_t cut = 1001 + index;
            CHECK(restore({archive.data, cut}, options, jpeg) == JPAK_ERROR_CUT_SHORT);
            const char *message = jpak_error_message();
            for (failed++; failed < count;) std::this_thread::yield();

            bytes made = compressed(jpeg, options);
            CHECK(same(archive, made.data, made.length));
            OK(restore(made, options, jpeg));
            CHECK(strstr(message, std::to_string(cut).c_str()));
            free(made.data);
        });
    }
    for (auto &thread : threads) thread.join();
    CHECK(!*jpak_error_message());
}

static void a_copy_is_cancelled_on_its_own(const jpak_options *options) {
    jpak_options *copy, *again;
    OK(jpak_options_copy(options, &copy));
    std::atomic<bool> has_begun{false};
    std::thread worker([&] {
        jpak_status status;
        while ((status = restore(archive, copy, jpeg)) == JPAK_OK) has_begun = true;
        FAILS(status, JPAK_ERROR_CANCELLED, "cancelled");
    });
    while (!has_begun) std::this_thread::yield();
    OK(jpak_options_cancel(copy));
    worker.join();

    OK(jpak_options_copy(copy, &again));
    OK(restore(archive, again, jpeg));
    OK(restore(archive, options, jpeg));
    jpak_options_free(again), jpak_options_free(copy);
}

int main() {
    jpeg = load("astronaut-large.jpg");
    jpak_options *options = with(JPAK_OPTION_METHOD, JPAK_METHOD_FAST);
    archive = compressed(jpeg, options);
    OK(restore(archive, nullptr, jpeg));
    the_defaults_start_no_threads();
    OK(jpak_options_set(options, JPAK_OPTION_THREADS, 4));
    threads_share_options_but_not_messages(options);
    a_copy_is_cancelled_on_its_own(options);
    jpak_options_free(options);
    free(archive.data), free(jpeg.data);
}
