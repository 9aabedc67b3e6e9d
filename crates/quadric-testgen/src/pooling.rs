//! Random pooling networks, in the pq formulation of Tawarmalani and Sahinidis.
//!
//! Sources of known impurity are mixed in pools, and the pools are blended into products that
//! limit each impurity. Purer sources cost more and purer products sell for more, so the profit
//! lies in blending right up to the limits. The objective is cost less revenue. Sending nothing
//! is feasible, and the optimum is not known in closed form.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `q_i_l` | The share of source `i` in pool `l` |
//! | `y_l_j` | The flow from pool `l` to product `j` |
//! | `v_i_l_j` | The flow along that path, which is the product of those two |
//! | `z_i_j` | The flow straight from a source to a product |
//!
//! ```
//! let model = quadric_testgen::pooling::network(1000, 1)?;
//! assert_eq!(model.names().len(), 1003);
//! # Ok::<(), quadric_testgen::Error>(())
//! ```

use quadric_model::{Model, ModelBuilder, Quadratic, Variable};

use crate::random::Random;
use crate::{Error, check_range};

/// The sources of a pool, and likewise its products.
const DEGREE: usize = 3;
/// The direct flows that are added with each pool.
const BYPASSES: usize = 2;
const VARIABLES_PER_POOL: usize = 2 * DEGREE + DEGREE * DEGREE + BYPASSES;
/// Pool `l` draws its neighbours from so many, starting at the `l`th, which bounds every degree.
const WINDOW: usize = 6;
const IMPURITIES: usize = 2;
/// The model then takes about a gigabyte.
const MAX_VARIABLES: usize = 2_000_000;

/// A source or a product.
struct Terminal {
    /// What a source holds, or the most that a product may.
    impurities: [f64; IMPURITIES],
    price: f64,
    capacity: f64,
    flow: Quadratic,
    /// For a product, how far each impurity exceeds its limit in all.
    excess: [Quadratic; IMPURITIES],
}

struct Builder {
    model: ModelBuilder,
    sources: Vec<Terminal>,
    products: Vec<Terminal>,
    cost: Quadratic,
}

/// A connected network with about so many `variables`, made in linear time.
pub fn network(variables: usize, seed: u64) -> Result<Model, Error> {
    check_range("the number of variables", variables, VARIABLES_PER_POOL, MAX_VARIABLES)?;
    let pools = (variables + VARIABLES_PER_POOL / 2) / VARIABLES_PER_POOL;
    let mut random = Random::new(seed);
    let mut terminals = |impurity, premium| {
        (1..pools + WINDOW).map(|_| Terminal::draw(impurity, premium, &mut random)).collect()
    };
    let (sources, products) =
        (terminals([0.5, 3.5], [-1.0, 1.0]), terminals([1.6, 2.8], [2.0, 5.0]));
    let mut builder = Builder { model: Model::builder(), sources, products, cost: 0.0.into() };
    (0..pools).for_each(|pool| builder.add_pool(pool, &mut random));
    builder.finish()
}

fn hundredths(value: f64) -> f64 {
    (100.0 * value).round() / 100.0
}

impl Terminal {
    fn draw(impurity: [f64; 2], premium: [f64; 2], random: &mut Random) -> Self {
        let impurities =
            [(); IMPURITIES].map(|()| hundredths(random.uniform(impurity[0], impurity[1])));
        let worth = 22.0 - 2.5 * impurities.iter().sum::<f64>();
        Self {
            impurities,
            price: hundredths(worth + random.uniform(premium[0], premium[1])),
            capacity: random.uniform(40.0, 160.0).round(),
            flow: Quadratic::default(),
            excess: Default::default(),
        }
    }
}

/// The first two are shared with the pools on either side, which connects the network.
fn neighbours(pool: usize, random: &mut Random) -> [usize; DEGREE] {
    [pool, pool + 1, pool + random.index(2..WINDOW)]
}

impl Builder {
    fn add_pool(&mut self, l: usize, random: &mut Random) {
        let capacity = random.uniform(60.0, 180.0).round();
        let (sources, products) = (neighbours(l, random), neighbours(l, random));
        let shares = sources.map(|i| self.model.variable(format!("q_{i}_{l}"), 0.0..=1.0));
        let most = products.map(|j| capacity.min(self.products[j].capacity));
        let outflows: [Variable; DEGREE] = std::array::from_fn(|k| {
            self.model.variable(format!("y_{l}_{}", products[k]), 0.0..=most[k])
        });
        self.model.row(format!("shares_{l}"), shares.into_iter().sum::<Quadratic>(), 1.0);
        self.model.row(format!("pool_{l}"), outflows.into_iter().sum::<Quadratic>(), ..=capacity);

        // The rows `mix` and `intake` are those two times a flow and a share. They make it pq.
        let mut mixes = outflows.map(|outflow| Quadratic::from(-outflow));
        for (i, share) in sources.into_iter().zip(shares) {
            let mut intake = Quadratic::from(-capacity * share);
            for (k, j) in products.into_iter().enumerate() {
                let path = self.add_flow(format!("v_{i}_{l}_{j}"), i, j, most[k]);
                self.model.row(format!("path_{i}_{l}_{j}"), path - share * outflows[k], 0.0);
                intake.add_linear(path.index(), 1.0);
                mixes[k].add_linear(path.index(), 1.0);
            }
            self.model.row(format!("intake_{i}_{l}"), intake, ..=0.0);
        }
        for (j, mix) in products.into_iter().zip(mixes) {
            self.model.row(format!("mix_{l}_{j}"), mix, 0.0);
        }
        for j in random.subset(WINDOW, BYPASSES).into_iter().map(|offset| l + offset) {
            // A narrow pipe, or else the pools would hardly be needed.
            self.add_flow(format!("z_{l}_{j}"), l, j, random.uniform(5.0, 25.0).round());
        }
    }

    fn add_flow(&mut self, name: String, source: usize, product: usize, most: f64) -> Variable {
        let (source, product) = (&mut self.sources[source], &mut self.products[product]);
        let flow = self.model.variable(name, 0.0..=most.min(source.capacity));
        self.cost.add_linear(flow.index(), hundredths(source.price - product.price));
        source.flow.add_linear(flow.index(), 1.0);
        product.flow.add_linear(flow.index(), 1.0);
        for (k, excess) in product.excess.iter_mut().enumerate() {
            excess
                .add_linear(flow.index(), hundredths(source.impurities[k] - product.impurities[k]));
        }
        flow
    }

    fn finish(self) -> Result<Model, Error> {
        let Self { mut model, sources, products, cost } = self;
        let is_used = |terminal: &(usize, Terminal)| terminal.1.flow.linear().len() > 0;
        for (i, source) in sources.into_iter().enumerate().filter(is_used) {
            model.row(format!("supply_{i}"), source.flow, ..=source.capacity);
        }
        for (j, product) in products.into_iter().enumerate().filter(is_used) {
            model.row(format!("demand_{j}"), product.flow, ..=product.capacity);
            for (k, excess) in product.excess.into_iter().enumerate() {
                model.row(format!("impurity_{j}_{k}"), excess, ..=0.0);
            }
        }
        model.minimise(cost);
        Ok(model.build()?)
    }
}
