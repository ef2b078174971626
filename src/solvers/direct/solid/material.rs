//! The stress at the nodes, in vector code. Moduli and stresses are over the density.

use pulp::Simd;

use crate::model::body::elasticity::{Elasticity, Murnaghan};
use crate::model::loss::{Loss, MaxwellBranch};
use crate::numerics::exponential::phi;
use crate::numerics::lanes::{Lanes, get, set};

/// The rows and columns of a symmetric tensor's six components.
const COMPONENTS: [[usize; 2]; 6] = [[0, 0], [1, 1], [2, 2], [1, 2], [0, 2], [0, 1]];

/// The component that has each row and column.
const COMPONENT: [[usize; 3]; 3] = [[0, 5, 4], [5, 1, 3], [4, 3, 2]];

/// The corrected step is stable if its first force is at least 3/4 as stiff as its second, at any frequency.
const LEAST_STIFFNESS: f64 = 0.8;

/// A tensor by rows. A gradient has a row for each component of the displacement.
pub(super) type Tensor<S> = [[<S as Simd>::f64s; 3]; 3];

type Symmetric<S> = [<S as Simd>::f64s; 6];

/// A symmetric tensor at one node of each element of a block.
pub(super) type Stored = [Lanes; 6];

pub(super) struct ConstitutiveLaw {
    pub lambda: f64,
    pub shear: f64,
    pub murnaghan: Option<Murnaghan>,
}

/// How the Maxwell branches follow a strain that is known once a step, as the quadratic through its last three values.
pub(super) struct Relaxation {
    pub branches: Vec<Branch>,
    /// The share of the strain's latest change in the viscous strain Σ gⱼqⱼ.
    immediate: f64,
    /// The modulus, over the relaxed one, of an elastic material that stands in for this one in a step's first force.
    pub stand_in: f64,
}

/// A branch keeps the sum of the strain's changes, each multiplied by `decay` for every step since.
pub(super) struct Branch {
    decay: f64,
    /// The share of that sum in the viscous strain one step later.
    delayed: f64,
    /// Its share of the modulus, times the square of q over that sum.
    energy: f64,
}

impl Relaxation {
    /// For steps of `dt`, and a wave of about the frequency `omega`.
    pub fn new(loss: &Loss, dt: f64, omega: f64) -> Self {
        let (mut branches, mut immediate, mut stiffest) = (Vec::new(), 0.0, 1.0);
        for &MaxwellBranch { modulus: share, time } in loss.branches() {
            let [decay, first, second] = phi::<f64, 3>((-dt / time).max(f64::MIN));
            // Over a step q gains these shares of the strain's latest change and of the one before.
            let (latest, earlier) = (first / 2.0 + second, first / 2.0 - second);
            branches.push(Branch {
                decay,
                delayed: share * (latest * decay + earlier),
                energy: share * first * first,
            });
            immediate += share * latest;
            // This is for a strain that changes its sign at every step.
            stiffest += 2.0 * share * (latest - earlier) / (1.0 + decay);
        }
        let stand_in = (1.0 + loss.modulus(omega.into()).re).max(LEAST_STIFFNESS * stiffest);
        Self { branches, immediate, stand_in }
    }

    /// The tensors that a node keeps: its latest strain, its latest viscous strain, and each branch's sum.
    pub fn tensors(&self) -> usize {
        if self.branches.is_empty() { 0 } else { 2 + self.branches.len() }
    }
}

impl ConstitutiveLaw {
    /// Of this `elasticity`, whose Young's modulus over the density is `young`.
    pub fn new(elasticity: &Elasticity, young: f64) -> Self {
        let murnaghan = elasticity.murnaghan.map(|moduli| moduli.times(young));
        Self { lambda: young * elasticity.lambda(), shear: young * elasticity.shear(), murnaghan }
    }

    /// A bound on the square of the frequency over that of the wavenumber, on strains up to ±`amplitude`.
    pub fn stiffest(&self, amplitude: f64) -> f64 {
        let relaxed = self.lambda.max(0.0) + 2.0 * self.shear;
        let slope = |Murnaghan { l, m, n }| 2.0 * (l.abs() + m.abs() + n.abs()) + 3.0 * relaxed;
        relaxed + amplitude * self.murnaghan.map_or(0.0, slope)
    }

    /// Green's strain, or its linear part for a linear material.
    #[inline(always)]
    pub fn strain<S: Simd>(&self, simd: S, gradient: &Tensor<S>) -> Symmetric<S> {
        let mut strain = [simd.splat_f64s(0.0); 6];
        for (strain, [i, j]) in strain.iter_mut().zip(COMPONENTS) {
            let mut twice = simd.add_f64s(gradient[i][j], gradient[j][i]);
            if self.murnaghan.is_some() {
                for row in gradient {
                    twice = simd.mul_add_e_f64s(row[i], row[j], twice);
                }
            }
            *strain = simd.mul_f64s(simd.splat_f64s(0.5), twice);
        }
        strain
    }

    /// The first Piola–Kirchhoff stress F S. The linear part of S is that of the strain `felt`, which includes any loss.
    #[inline(always)]
    pub fn stress<S: Simd>(
        &self,
        simd: S,
        gradient: &Tensor<S>,
        strain: &Symmetric<S>,
        felt: &Symmetric<S>,
    ) -> Tensor<S> {
        let mut second = self.linear_stress(simd, felt);
        if let Some(Murnaghan { l, m, n }) = self.murnaghan {
            let (trace, cofactors) = (trace(simd, strain), cofactors(simd, strain));
            let pressure = simd.mul_add_e_f64s(
                simd.mul_f64s(simd.splat_f64s(l), trace),
                trace,
                simd.mul_f64s(simd.splat_f64s(-2.0 * m), self::trace(simd, &cofactors)),
            );
            let coupling = simd.mul_f64s(simd.splat_f64s(2.0 * m), trace);
            for c in 0..6 {
                second[c] = simd.mul_add_e_f64s(coupling, strain[c], second[c]);
                second[c] = simd.mul_add_e_f64s(simd.splat_f64s(n), cofactors[c], second[c]);
                second[c] = if c < 3 { simd.add_f64s(second[c], pressure) } else { second[c] };
            }
        }
        let mut first = *gradient;
        for i in 0..3 {
            for j in 0..3 {
                first[i][j] = second[COMPONENT[i][j]];
                if self.murnaghan.is_some() {
                    for k in 0..3 {
                        first[i][j] =
                            simd.mul_add_e_f64s(gradient[i][k], second[COMPONENT[k][j]], first[i][j]);
                    }
                }
            }
        }
        first
    }

    #[inline(always)]
    fn linear_stress<S: Simd>(&self, simd: S, strain: &Symmetric<S>) -> Symmetric<S> {
        let pressure = simd.mul_f64s(simd.splat_f64s(self.lambda), trace(simd, strain));
        let (mut stress, twice) = (*strain, simd.splat_f64s(2.0 * self.shear));
        for (c, stress) in stress.iter_mut().enumerate() {
            *stress =
                simd.mul_add_e_f64s(twice, *stress, if c < 3 { pressure } else { simd.splat_f64s(0.0) });
        }
        stress
    }

    /// Moves lanes `part` of a node's `memory` on to this `strain`. It gives the strain that is felt, and the work done
    /// on the branches.
    #[inline(always)]
    pub fn relax<S: Simd>(
        &self,
        simd: S,
        relaxation: &Relaxation,
        strain: &Symmetric<S>,
        memory: &mut [Stored],
        part: usize,
    ) -> (Symmetric<S>, S::f64s) {
        let [latest, latest_viscous, sums @ ..] = memory else { return (*strain, simd.splat_f64s(0.0)) };
        let (mut change, mut viscous) = (*strain, *strain);
        for c in 0..6 {
            change[c] = simd.sub_f64s(strain[c], get::<S>(&latest[c], part));
            viscous[c] = simd.mul_f64s(simd.splat_f64s(relaxation.immediate), change[c]);
            set::<S>(&mut latest[c], part, strain[c]);
        }
        for (branch, sum) in relaxation.branches.iter().zip(sums) {
            for c in 0..6 {
                let before = get::<S>(&sum[c], part);
                viscous[c] = simd.mul_add_e_f64s(simd.splat_f64s(branch.delayed), before, viscous[c]);
                set::<S>(
                    &mut sum[c],
                    part,
                    simd.mul_add_e_f64s(simd.splat_f64s(branch.decay), before, change[c]),
                );
            }
        }
        let (mut felt, mut both) = (viscous, viscous);
        for c in 0..6 {
            felt[c] = simd.add_f64s(strain[c], viscous[c]);
            both[c] = simd.add_f64s(get::<S>(&latest_viscous[c], part), viscous[c]);
            set::<S>(&mut latest_viscous[c], part, viscous[c]);
        }
        (felt, self.half_work(simd, &both, &change))
    }

    /// Half the work that the linear stress of `strain` does on `other`.
    #[inline(always)]
    fn half_work<S: Simd>(&self, simd: S, strain: &Symmetric<S>, other: &Symmetric<S>) -> S::f64s {
        let (stress, mut sums) = (self.linear_stress(simd, strain), [simd.splat_f64s(0.0); 2]);
        for c in 0..6 {
            sums[c / 3] = simd.mul_add_e_f64s(stress[c], other[c], sums[c / 3]);
        }
        simd.mul_add_e_f64s(simd.splat_f64s(0.5), sums[0], sums[1])
    }

    /// The elastic energy of a unit of mass.
    pub fn energy(&self, strain: &[f64; 6]) -> f64 {
        let simd = pulp::Scalar::new();
        let cubic = |Murnaghan { l, m, n }| {
            let (first, cofactors) = (trace(simd, strain), cofactors(simd, strain));
            let determinant: f64 = COMPONENT[0].iter().map(|&c| strain[c] * cofactors[c]).sum();
            (l + 2.0 * m) / 3.0 * first.powi(3) - 2.0 * m * first * trace(simd, &cofactors) + n * determinant
        };
        self.half_work(simd, strain, strain) + self.murnaghan.map_or(0.0, cubic)
    }

    /// What the branches store in a unit of mass, in one `lane` of a node that has this `memory`.
    pub fn energy_in_branches(&self, relaxation: &Relaxation, memory: &[Stored], lane: usize) -> f64 {
        let stored = |(branch, sum): (&Branch, &Stored)| {
            let sum = sum.map(|component| component.0[lane]);
            branch.energy * self.half_work(pulp::Scalar::new(), &sum, &sum)
        };
        relaxation.branches.iter().zip(memory.iter().skip(2)).map(stored).sum()
    }
}

#[inline(always)]
fn trace<S: Simd>(simd: S, tensor: &Symmetric<S>) -> S::f64s {
    simd.add_f64s(simd.add_f64s(tensor[0], tensor[1]), tensor[2])
}

#[inline(always)]
fn cofactors<S: Simd>(simd: S, tensor: &Symmetric<S>) -> Symmetric<S> {
    let mut cofactors = *tensor;
    for (cofactor, [i, j]) in cofactors.iter_mut().zip(COMPONENTS) {
        let (rows, columns) = ([(i + 1) % 3, (i + 2) % 3], [(j + 1) % 3, (j + 2) % 3]);
        let diagonal =
            simd.mul_f64s(tensor[COMPONENT[rows[0]][columns[0]]], tensor[COMPONENT[rows[1]][columns[1]]]);
        let other =
            simd.mul_f64s(tensor[COMPONENT[rows[0]][columns[1]]], tensor[COMPONENT[rows[1]][columns[0]]]);
        *cofactor = simd.sub_f64s(diagonal, other);
    }
    cofactors
}
