// The only file that calls FFTW. Its plans are estimated, not measured, so that every run rounds alike.

#include "solvers/axis_transform.h"

#ifdef SPECFRAC_WITH_FFTW
#include <fftw3.h>
#endif

#include <mutex>

#include "base/threads.h"
#include "specfrac/base/error.h"

namespace specfrac {

#ifdef SPECFRAC_WITH_FFTW

const bool has_fftw = true;

class AxisTransform::Plans {
 public:
  explicit Plans(const BoxAxis& axis)
      : cells_(axis.cells),
        size_(axis.size()),
        is_odd_(axis.low == End::dirichlet),
        is_mirrored_(axis.low == axis.high && axis.low != End::periodic),
        in_(fftw_alloc_real(is_mirrored_ ? 4 * cells_ : size_), fftw_free),
        out_(fftw_alloc_real(is_mirrored_ ? 4 * cells_ : size_), fftw_free) {
    if (!in_ || !out_) throw std::bad_alloc();
    const fftw_iodim64 line{is_mirrored_ ? 2 * cells_ : size_, 1, 1};
    const auto real_plan = [&](fftw_r2r_kind kind) {
      return fftw_plan_guru64_r2r(1, &line, 0, nullptr, in_.get(), out_.get(), &kind, FFTW_ESTIMATE);
    };
    if (is_mirrored_) {
      forward_.reset(fftw_plan_guru64_dft(1, &line, 0, nullptr, reinterpret_cast<fftw_complex*>(in_.get()),
                                          reinterpret_cast<fftw_complex*>(out_.get()), FFTW_FORWARD, FFTW_ESTIMATE));
    } else {
      forward_.reset(real_plan(axis.low == End::periodic ? FFTW_R2HC : is_odd_ ? FFTW_RODFT01 : FFTW_REDFT01));
      backward_.reset(real_plan(axis.low == End::periodic ? FFTW_HC2R : is_odd_ ? FFTW_RODFT10 : FFTW_REDFT10));
    }
    if (!forward_ || (!is_mirrored_ && !backward_))
      throw ComputationError("FFTW has no plan for this box; set Solver/Name = batched");
  }

  void run(bool is_forward, double* lines, int count) {
    for (int l = 0; l < count; l += is_mirrored_ ? 2 : 1) {
      double* line = lines + l * size_;
      if (is_mirrored_) {
        transform_pair(line, l + 1 < count ? line + size_ : line);
        continue;
      }
      std::copy_n(line, size_, in_.get());
      fftw_execute((is_forward ? forward_ : backward_).get());
      std::copy_n(out_.get(), size_, line);
    }
  }

 private:
  using End = BoxAxis::End;
  struct Destroy {
    void operator()(fftw_plan plan) const { fftw_destroy_plan(plan); }
  };
  using Plan = std::unique_ptr<std::remove_pointer_t<fftw_plan>, Destroy>;
  using Buffer = std::unique_ptr<double, decltype(&fftw_free)>;

  /// DST-I or DCT-I of two lines, as the complex transform of a + ib with its mirror image. FFTW vectorises only its
  /// complex transforms, so this is 2 to 5 times as fast as its own kinds for these.
  void transform_pair(double* a, double* b) {
    double* const z = in_.get();
    const double* const image = out_.get();
    const GlobalIndex n = cells_;
    const GlobalIndex first = is_odd_ ? 1 : 0;
    const double sign = is_odd_ ? -1 : 1;
    for (const GlobalIndex end : {GlobalIndex{0}, n}) {
      z[2 * end] = is_odd_ ? 0 : a[end];
      z[2 * end + 1] = is_odd_ ? 0 : b[end];
    }
    for (GlobalIndex i = 1; i < n; ++i) {
      const double x = a[i - first];
      const double y = b[i - first];
      z[2 * i] = x;
      z[2 * i + 1] = y;
      z[4 * n - 2 * i] = sign * x;
      z[4 * n - 2 * i + 1] = sign * y;
    }
    fftw_execute(forward_.get());
    for (GlobalIndex k = 0; k < size_; ++k) {  // an odd function's transform is −i times its sine transform
      a[k] = sign * image[2 * (k + first) + first];
      b[k] = image[2 * (k + first) + 1 - first];
    }
  }

  GlobalIndex cells_;
  GlobalIndex size_;
  bool is_odd_;
  bool is_mirrored_;
  Buffer in_;
  Buffer out_;
  Plan forward_;
  Plan backward_;
};

#else

const bool has_fftw = false;

class AxisTransform::Plans {
 public:
  explicit Plans(const BoxAxis& /*axis*/) { throw std::logic_error("this build has no FFTW"); }
  void run(bool /*is_forward*/, double* /*lines*/, int /*count*/) {}
};

#endif

AxisTransform::AxisTransform(const BoxAxis& axis) : axis_(axis), plans_(most_threads) { own_plans(); }

AxisTransform::Plans& AxisTransform::own_plans() {
  std::unique_ptr<Plans>& own = plans_[current_part()];
  if (own) return *own;
  static std::mutex planner;  // FFTW has one for all threads
  const std::lock_guard lock(planner);
  return *(own = std::make_unique<Plans>(axis_));
}

AxisTransform::~AxisTransform() = default;

void AxisTransform::analyse(double* lines, int count) {
  for (int l = 0; l < count; ++l) {  // a node on a Neumann end has half the mass
    if (axis_.low == BoxAxis::End::neumann) lines[l * axis_.size()] *= 2;
    if (axis_.high == BoxAxis::End::neumann) lines[(l + 1) * axis_.size() - 1] *= 2;
  }
  own_plans().run(true, lines, count);
}

void AxisTransform::synthesise(double* lines, int count) { own_plans().run(false, lines, count); }

}  // namespace specfrac
