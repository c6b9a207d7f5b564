//! What an inner solver tells the schedule about itself.

/// What a subproblem costs an inner solver as β falls, from which the adaptive schedule steers β.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Cheap iterations, more of them as β falls.
    FirstOrder,
    /// Iterations that are each a short first-order solve.
    ActiveSet,
    /// A few costly iterations from a good start. It works best with g moved into h.
    Newton,
    /// A few dozen costly iterations, whatever β and the start.
    Interior,
}

/// How one inner solver is driven.
#[derive(Clone, Copy, Debug)]
pub struct Profile {
    /// β₀, and the least β that it can work at, in the scaled problem.
    pub(crate) beta: f64,
    pub(crate) least_beta: f64,
    /// The proximal term is this much lighter than the smoothing of h, which makes the primal steps longer.
    pub(crate) primal_weight: f64,
    /// The epochs that an inner solve may take, until progress stalls and they are raised.
    pub(crate) epochs: f64,
    /// About how many products with the matrix an epoch costs.
    pub(crate) products_in_epoch: f64,
    /// An inner solve is done once its residual is this share of the outer step's.
    pub(crate) accuracy: f64,
    /// The steps without a gain after which the schedule gives up.
    pub(crate) patience: usize,
    pub(crate) cost: Cost,
    /// Under `Cost::Lag`, β also falls until a step moves x by this many times the infeasibility that it leaves.
    pub(crate) least_stride: f64,
    pub(crate) looks: Looks,
    /// Whether it works best with g moved into h.
    pub(crate) wants_no_kinks: bool,
    /// Whether it can take a fit in any units and at any β.
    pub(crate) is_direct: bool,
}

/// What a smaller β costs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cost {
    /// Accuracy. β is steered to leave the inner residual at this multiple of the outer step's.
    Lag(f64),
    /// Epochs. β stays as it is after a subproblem that took this many, and falls after an easier one.
    Epochs(f64),
    /// Nothing.
    Interior,
    /// Nothing, as long as each step is centred on the pair that the solver keeps for itself.
    Restarts,
}

/// When it pays to ask whether an inner solve is done.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Looks {
    /// The gradient is at hand.
    EveryEpoch,
    /// A look costs an epoch, so looks thin out as the solve goes on.
    Thinning,
    /// The iterates say nothing of the minimiser until they stall.
    Never,
}

impl Family {
    pub(crate) fn profile(self) -> Profile {
        let first_order = Profile {
            beta: 1.0,
            least_beta: 1e-9,
            primal_weight: 1e-3,
            epochs: 100.0,
            products_in_epoch: 2.0,
            accuracy: 0.2,
            patience: 250,
            cost: Cost::Lag(1.5),
            least_stride: 0.0,
            looks: Looks::Thinning,
            wants_no_kinks: false,
            is_direct: false,
        };
        match self {
            Self::FirstOrder => first_order,
            Self::ActiveSet => Profile {
                beta: 0.3,
                primal_weight: 1e-4,
                epochs: 1.0,
                products_in_epoch: 35.0,
                patience: 40,
                cost: Cost::Lag(3.0),
                least_stride: 8.0,
                looks: Looks::EveryEpoch,
                ..first_order
            },
            Self::Newton => Profile {
                beta: 0.5,
                least_beta: 1e-8,
                primal_weight: 1e-2,
                epochs: 50.0,
                products_in_epoch: 3.0,
                accuracy: 0.5,
                patience: 60,
                cost: Cost::Epochs(20.0),
                least_stride: 0.0,
                looks: Looks::EveryEpoch,
                wants_no_kinks: true,
                is_direct: false,
            },
            Self::Interior => Profile {
                // The adaptive schedule sets it by the precision.
                beta: 1e-12,
                least_beta: 1e-16,
                primal_weight: 1.0,
                epochs: 300.0,
                products_in_epoch: 15.0,
                accuracy: 0.0,
                patience: 6,
                cost: Cost::Interior,
                least_stride: 0.0,
                looks: Looks::Never,
                wants_no_kinks: false,
                is_direct: false,
            },
        }
    }
}
