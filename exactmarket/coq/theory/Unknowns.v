(** The conditions that every equilibrium meets, in unknowns: those of
    docs/specifications/claims.md. Necessity.v proves that it does. A plain market is one with no
    limits and no allowances. *)
From ExactMarket Require Export Claims Menus.
Local Open Scope condition_scope.

(** * The unknowns *)

(** Her two linear programs: for her bundle, and for the one whose cost is her allowance. *)
Inductive program := Choice | Frugal.

Inductive unknown :=
| ParameterOf (k : nat)
| PriceOf (j : nat)
| LimitPriceOf (k : nat)
| AllowanceOf (i : nat)
| WeightOf (i : nat)                        (* λ *)
| GreatestOf (i : nat)                      (* her greatest utility *)
| ShareOf (w : program) (i j : nat)
| ForceOf (w : program) (i : nat)           (* κ *)
| LevelOf (w : program) (i : nat)           (* t *)
| MultiplierOf (w : program) (i k : nat)    (* μ, of an own limit *)
| CapMultiplierOf (w : program) (i j : nat) (* ν, of an item that she may have once *).

(** The variable of an unknown has its kind and its indices in unary, with a 0 after each. *)
Definition indices_of (u : unknown) : list nat :=
  let number w := match w with Choice => 0 | Frugal => 1 end%nat in
  match u with
  | ParameterOf k => [0; k] | PriceOf j => [1; j] | LimitPriceOf k => [2; k]
  | AllowanceOf i => [3; i] | WeightOf i => [4; i] | GreatestOf i => [5; i]
  | ShareOf w i j => [6; number w; i; j] | ForceOf w i => [7; number w; i]
  | LevelOf w i => [8; number w; i] | MultiplierOf w i k => [9; number w; i; k]
  | CapMultiplierOf w i j => [10; number w; i; j]
  end%nat.

Definition with_indices (indices : list nat) : unknown :=
  let which w := match w with O => Choice | _ => Frugal end in
  match indices with
  | [0; k] => ParameterOf k | [1; j] => PriceOf j | [2; k] => LimitPriceOf k
  | [3; i] => AllowanceOf i | [4; i] => WeightOf i | [5; i] => GreatestOf i
  | [6; w; i; j] => ShareOf (which w) i j | [7; w; i] => ForceOf (which w) i
  | [8; w; i] => LevelOf (which w) i | [9; w; i; k] => MultiplierOf (which w) i k
  | [10; w; i; j] => CapMultiplierOf (which w) i j
  | _ => ParameterOf 0
  end%nat.

Definition encode (indices : list nat) :=
  fold_right (fun k rest => Nat.iter k xI (xO rest)) xH indices.

Fixpoint decode (code : positive) : list nat :=
  match code with
  | xH => []
  | xO rest => O :: decode rest
  | xI rest => match decode rest with [] => [] | k :: others => S k :: others end
  end.

Definition the (u : unknown) : expr := Var (Npos (encode (indices_of u))).

(** The point at which the unknowns have these values. *)
Definition point_of (values : unknown -> R) (variable : N) : R :=
  match variable with N0 => 0 | Npos code => values (with_indices (decode code)) end.

Lemma eval_the values u : eval (point_of values) (the u) = values u.
Proof.
  assert (Back : forall indices, decode (encode indices) = indices).
  { induction indices as [|k rest IH]; [easy|].
    induction k as [|k IHk]; simpl in *; now rewrite ?IHk, ?IH. }
  unfold the, eval, point_of. rewrite Back. now destruct u as [| | | | | |[]|[]|[]|[]|[]].
Qed.

(** * The market, and the evidence about it *)

(** Its numbers, as expressions in the parameters' unknowns. *)
Record market_terms := {
  rows : nat;
  columns : nat;
  value_term : nat -> nat -> expr;
  capacity_term : nat -> expr;
  budget_term : nat -> expr;
  count_term : nat -> Q;
  demand_term : nat -> Q;
  is_available : nat -> bool
}.

(** About the bundles on offer to one agent. None of it is trusted. *)
Record offer_evidence := Offer {
  alike : nat;                     (* an agent with the same rules, and so the same allowance *)
  corner : list Q;                 (* bundles on offer, of which one should always be her best *)
  other_corners : list (list Q);
  cheap_by_force : dual_numbers;   (* why they are on offer *)
  inner : list Q;                  (* a bundle in the relative interior of her offer *)
  stuck_share : nat -> dual_numbers;  (* why all on offer reach a bound that it reaches *)
  stuck_limit : nat -> dual_numbers
}.

Definition all_of {A} (c : A -> condition) := fold_right (fun a => Both (c a)) Always.
Definition any_of {A} (c : A -> condition) := fold_right (fun a => Either (c a)) Never.
Definition granted (test : bool) := if test then Always else Never.

Definition most_of (l : stated_limit) :=
  rational match limit_maximum l with Some q => q | None => 0%Q end.

(** * The conditions *)

Section Market.
  Variables (T : market_terms) (U : stated_limits) (forcing_items forcing_limits : list Q).
  Variables (offers : nat -> offer_evidence) (has_allowances : bool) (is_truthful : nat -> bool).
  Variable menu_of : nat -> menu.
  Let n := rows T.
  Let m := columns T.
  Let Shared := shared_family (menu_of O).

  (** A share that she may not have is no unknown. *)
  Definition share (w : program) i j :=
    if (i <? n)%nat && (j <? m)%nat && negb (usable (menu_of i) j) then Zero
    else the (ShareOf w i j).

  Definition everyone (f : nat -> expr) :=
    total n (fun i => expr_mul (rational (count_term T i)) (f i)).

  Definition clearing (p q : nat -> expr) (x : nat -> nat -> expr) :=
    Every m (fun j =>
      let sold := everyone (fun i => x i j) in
      at_most sold (capacity_term T j) & Nonnegative (p j) &
      Either (Vanishes (p j)) (equal sold (capacity_term T j))) &
    Every (size Shared) (fun k =>
      let l := member Shared k in
      let amount := everyone (fun i => if applies l i then units_in Shared k (x i) else Zero) in
      bounded l amount & priced l amount (q k)).

  Section Agent.
    Variable i : nat.
    Let H := menu_of i.
    Let Own := own_family H.
    Let E := offers i.

    Definition her_price := pays H (fun j => the (PriceOf j)) (fun k => the (LimitPriceOf k)).
    Definition her_forcing := pays H (row_of forcing_items) (row_of forcing_limits).
    Definition her_utility (x : nat -> expr) := scalar m (value_term T i) x.
    Definition least_forced := scalar m her_forcing (row_of (corner E)).
    Definition corners := corner E :: other_corners E.

    Definition is_on_offer x := is_allowed H x & equal (scalar m her_forcing x) least_forced.

    Section Program.
      Variables (w : program) (c : nat -> expr).
      Let x := share w i.
      Let d := Dual (the (ForceOf w i)) (the (LevelOf w i)) (fun k => the (MultiplierOf w i k)).

      Definition cap_multiplier j :=
        if usable H j && capped H j then the (CapMultiplierOf w i j) else Zero.
      Definition slack j := Add (reduced_by H d (with_force her_forcing d c) j) (cap_multiplier j).

      Definition complementary :=
        Every m (fun j => provided (usable H j) (
          Either (Vanishes (x j)) (Vanishes (slack j)) &
          Either (Vanishes (cap_multiplier j)) (equal (x j) (Int 1)))) &
        each_own_limit H (fun k =>
          Either (Vanishes (multiplier d k)) (equal (units_in Own k x) (most_of (member Own k)))).

      Definition dual_feasible :=
        Every m (fun j =>
          provided (usable H j) (Nonnegative (slack j) & Nonnegative (cap_multiplier j))) &
        each_own_limit H (fun k => Nonnegative (multiplier d k)).

      Definition dual_objective :=
        let of_limit k :=
          if applies (member Own k) i then Mul (multiplier d k) (most_of (member Own k))
          else Zero in
        Sub (Mul (level d) (rational (wanted H)))
            (Add (Add (total (size Own) of_limit) (total m cap_multiplier))
              (Mul (force d) least_forced)).
    End Program.

    (** The greatest utility of a corner. It is an unknown only if there is a choice of them. *)
    Definition greatest :=
      match other_corners E with
      | [] => her_utility (row_of (corner E))
      | _ => the (GreatestOf i)
      end.

    Definition is_greatest :=
      all_of (fun z => at_most (her_utility (row_of z)) greatest) corners &
      any_of (fun z => equal greatest (her_utility (row_of z))) corners.

    (** If she keeps some money, she is no worse off than at any corner. That she is no better off
        is left to the tree. One who may report anything keeps only the part that has no values. *)
    Definition her_choice :=
      let x := share Choice i in
      let spent := scalar m her_price x in
      let money := Add (budget_term T i) (if has_allowances then the (AllowanceOf i) else Zero) in
      let charge j := Sub (her_price j) (Mul (the (WeightOf i)) (value_term T i j)) in
      is_on_offer x & at_most spent money &
      if is_truthful i then
        Positive (the (WeightOf i)) & complementary Choice charge & dual_feasible Choice charge &
        is_greatest &
        Either (Positive (Sub (her_utility x) greatest))
               (Either (equal (her_utility x) greatest) (equal spent money))
      else Either (equal spent money) (complementary Choice her_price).

    Definition her_allowance :=
      is_on_offer (share Frugal i) &
      complementary Frugal her_price & dual_feasible Frugal her_price &
      equal (the (AllowanceOf i)) (dual_objective Frugal) &
      equal (the (AllowanceOf i)) (the (AllowanceOf (alike E))).

    (** * Premises: what the evidence must meet. They have no unknowns. *)

    Definition is_shown_on_offer (z : list Q) :=
      is_allowed H (row_of z) & is_dual H "forcing" her_forcing (row_of z) (cheap_by_force E).

    Definition same_rules (k : nat) : bool :=
      let agree l := Bool.eqb (applies l i) (applies l k) in
      let same F := forallb (fun l => agree (member F l)) (seq 0 (size F)) in
      (k <? n)%nat && Qeq_bool (wanted H) (wanted (menu_of k)) && same Own && same Shared &&
      forallb (fun j => Bool.eqb (usable H j) (usable (menu_of k) j)) (seq 0 m).

    Definition her_premises := all_of is_shown_on_offer corners & granted (same_rules (alike E)).

    Definition is_interior :=
      let x := row_of (inner E) in
      let least sign (counted : nat -> bool) d :=
        let counting j := if counted j then Int sign else Zero in
        is_offer_dual H her_forcing "interior" counting x d in
      is_shown_on_offer (inner E) &
      Every m (fun j =>
        Either (Positive (x j)) (least (-1)%bigZ (Nat.eqb j) (stuck_share E j)) &
        provided (capped H j)
          (Either (Positive (Sub (Int 1) (x j))) (least 1%bigZ (Nat.eqb j) (stuck_share E j)))) &
      each_own_limit H (fun k =>
        Either (Positive (Sub (most_of (member Own k)) (units_in Own k x)))
               (least 1%bigZ (among (limit_items (member Own k))) (stuck_limit E k))).
  End Agent.

  Definition necessary :=
    clearing (fun j => the (PriceOf j)) (fun k => the (LimitPriceOf k)) (share Choice) &
    Every n (fun i => her_choice i & provided has_allowances (her_allowance i)).

  Definition is_in_scope (S : scope) :=
    match S with
    | LeastPriceZero =>
        any_of (fun j => Vanishes (the (PriceOf j))) (filter (is_available T) (seq 0 m))
    | AllPrices => Always
    end.

  Definition has_no_minimum (l : stated_limit) :=
    match limit_minimum l with None => true | _ => false end.

  Definition offer_premises :=
    granted (forallb has_no_minimum (each_alone U)) & Every n her_premises.

  Definition forcing_premises :=
    clearing (row_of forcing_items) (row_of forcing_limits) (fun i => row_of (inner (offers i))) &
    Every n is_interior.
End Market.
