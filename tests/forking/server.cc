// Preloaded into the program, it turns it into a server that forks a run of its main() for each client.py.
// Loading deal.II's 200 libraries takes 0.25 s, which is far longer than most cases of the tests.

#include <dlfcn.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <vector>

namespace {

using Main = int (*)(int, char**, char**);
Main program = nullptr;

/// A request is the working directory, the number of arguments, those, and the environment, each ended by a zero. The
/// three standard streams come with it.
int run_request(int client) {
  static std::array<char, 1U << 20U> text;
  std::array<int, 3> streams{};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof streams)> control{};
  iovec part{text.data(), text.size()};
  msghdr message{nullptr, 0, &part, 1, control.data(), control.size(), 0};
  const ssize_t size = recvmsg(client, &message, MSG_CMSG_CLOEXEC);
  if (size <= 0) std::abort();
  std::memcpy(streams.data(), CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof streams);
  for (int stream = 0; stream < 3; ++stream) dup2(streams[stream], stream);
  close(client);

  static std::vector<char*> words;
  for (char* word = text.data(); word < text.data() + size; word += std::strlen(word) + 1) words.push_back(word);
  const int count = std::atoi(words[1]);
  words.insert(words.begin() + 2 + count, nullptr);
  words.push_back(nullptr);
  environ = &words[3 + count];
  if (chdir(words[0]) != 0) std::abort();
  return program(count, &words[2], environ);
}

/// Tells the client how the run has ended. If the client ends first, as when mpirun aborts it, so does the run.
[[noreturn]] void supervise(int client, pid_t run) {
  std::array<pollfd, 2> ends{{{client, POLLRDHUP, 0}, {static_cast<int>(syscall(SYS_pidfd_open, run, 0)), POLLIN, 0}}};
  poll(ends.data(), ends.size(), -1);
  if (ends[0].revents != 0) kill(run, SIGKILL);
  int status = 0;
  waitpid(run, &status, 0);
  send(client, &status, sizeof status, MSG_NOSIGNAL);
  _exit(0);
}

/// The standard input is the listening socket.
int serve(int /*count*/, char** /*arguments*/, char** /*environment*/) {
  std::signal(SIGCHLD, SIG_IGN);
  for (int client = 0; (client = accept(STDIN_FILENO, nullptr, nullptr)) >= 0; close(client)) {
    if (fork() != 0) continue;
    std::signal(SIGCHLD, SIG_DFL);
    if (const pid_t run = fork(); run != 0) supervise(client, run);
    return run_request(client);
  }
  return 1;
}

}  // namespace

// NOLINTNEXTLINE(bugprone-reserved-identifier): it stands in for the C library's
extern "C" int __libc_start_main(Main main, int count, char** arguments, void* init, void* end, void* unload,
                                 void* stack) {
  program = main;
  const auto start = reinterpret_cast<decltype(&__libc_start_main)>(dlsym(RTLD_NEXT, "__libc_start_main"));
  return start(serve, count, arguments, init, end, unload, stack);
}
