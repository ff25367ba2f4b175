(** The checker of a claim's proof, and its theorems: if it accepts, the claim holds in every
    equilibrium.

    The proof refutes a system in variables of its own. The checker does not take that system on
    trust. It states the conditions and the negated claim itself, and tests that they entail it. *)
From Coq Require Import FMapPositive FunctionalExtensionality.
From ExactMarket Require Export Necessity Language Refutation.

Record question := {
  rules : option stated_limits;
  within_scope : scope;
  liar : option string;  (* the agent who may report anything *)
  range : sentence;      (* of the parameters *)
  claimed : sentence
}.

Definition conclusion (M : market) (N : names) (parameters : list R) (Q : question) : Prop :=
  let claim := meaning parameters (claimed Q) in
  match rules Q, liar Q with
  | None, None => in_every_equilibrium M N (within_scope Q) claim
  | None, Some who => whatever_is_reported M N who (within_scope Q) claim
  | Some U, None => in_every_limited_equilibrium M (limits_of U) N (within_scope Q) claim
  | Some U, Some who =>
      whatever_is_reported_within_limits M (limits_of U) N who (within_scope Q) claim
  end.

(** None of this is trusted. *)
Record argument := {
  forcing_on_items : list Q;
  forcing_on_limits : list Q;
  offer_of : nat -> offer_evidence;
  variables_as : PositiveMap.t expr;  (* each variable of the system, in the unknowns *)
  refuted : condition;
  refutation : tree
}.

Definition terms_of {number} (zero : number) (as_term : number -> expr) (T : table) seated := {|
  rows := List.length (market_agents T);
  columns := List.length (market_items T);
  value_term i j := as_term (nth j (agent_values (agent_in zero T i)) zero);
  capacity_term j := as_term (item_capacity (item_in zero T j));
  budget_term i := as_term (agent_budget (agent_in zero T i));
  count_term i := Zpos (agent_count (agent_in zero T i)) # 1;
  demand_term i := agent_demand (agent_in zero T i);
  is_available := seated
|}.

Local Open Scope string_scope.

Definition is_trivial (c : condition) := match formula_of c with Truth => true | _ => false end.

(** Beyond the nesting of any claim. *)
Definition depth := 200%nat.

Section Checker.
  Variables (T : market_terms) (N : names) (Q : question) (A : argument).

  Definition has_rules := match rules Q with Some _ => true | None => false end.
  Definition its_limits := match rules Q with Some U => U | None => no_limits end.
  Definition on_items := if has_rules then forcing_on_items A else [].
  Definition on_limits := if has_rules then forcing_on_limits A else [].

  Definition tells_truth i :=
    match liar Q with Some who => negb (i =? position who (agent_names N))%nat | None => true end.

  Definition written (menu_of : nat -> menu) (q : quantity) : expr :=
    let row name := position name (agent_names N) in
    let column name := position name (item_names N) in
    let utility i := her_utility T i (share T menu_of Choice i) in
    match q with
    | ThePrice what => the (PriceOf (column what))
    | TheShare who what => share T menu_of Choice (row who) (column what)
    | TheUtility who => utility (row who)
    | TheWelfare => everyone T utility
    | TheParameter k => the (ParameterOf k)
    end.

  (** What holds in an equilibrium that breaks the claim. *)
  Definition counterexample (menu_of : nat -> menu) : formula :=
    let broken := wherever (written menu_of) false (claimed Q) in
    let in_range := wherever (written menu_of) true (range Q) in
    let conditions := necessary T on_items on_limits (offer_of A) has_rules tells_truth menu_of in
    both (both broken in_range) (formula_of (Both (is_in_scope T (within_scope Q)) conditions)).

  Definition replay : verdict :=
    let menu_of := menus its_limits (columns T) (is_available T) (demand_term T) in
    let variable := entry (expand_plainly Zero) (PositiveMap.map expand_plainly (variables_as A)) in
    let offers := offer_premises T its_limits on_items on_limits (offer_of A) menu_of in
    let forcing := forcing_premises T on_items on_limits (offer_of A) menu_of in
    let system := multiplied_out variable (refuted A) in
    if is_trivial offers then
      if is_trivial (provided has_rules forcing) then
        if entails depth (counterexample menu_of) system then
          if refutes (refutation A) (refuted A) then Accepted else Unproved ("tree", [])
        else Unproved ("conditions", [])
      else Unproved ("forcing", [])
    else Unproved ("offers", []).
End Checker.

Local Close Scope string_scope.

Lemma is_trivial_sound c point : is_trivial c = true -> holds point c.
Proof. unfold is_trivial. rewrite <- meets_formula_of. now destruct formula_of. Qed.

Lemma plain_solution M p s :
  well_formed M -> equilibrium M p s ->
  solution M (limits_of no_limits) (pricing_of [] []) false
           {| of_item := p; of_limit _ := 0 |} (fun _ => 0) s.
Proof.
  intros Counts [(Feasible & Clears & Best) Cheapest].
  pose proof (fun i Hi => plain_on_offer M i _ (feasible_bundle M s i Counts Feasible Hi))
    as Offered.
  split; [split; [easy|apply Offered|simpl; lia]|split; [easy|simpl; lia]| |easy].
  intros i Hi. destruct (Best i Hi) as [Afford Better]. split; [auto|]. unfold best_of, cheapest_of.
  rewrite Rplus_0_r. setoid_rewrite plain_cost. repeat split; [easy|..]; intros y [[Hy] _]; auto.
  now apply Cheapest.
Qed.

(** Only the bundles on offer matter, and not the forcing prices that give them. *)
Lemma limited_solution M L P Y Y' a s :
  limited_equilibrium M L P Y a s -> strongest M L Y -> is_forcing M L Y' /\ strongest M L Y' ->
  solution M L Y' true P a s.
Proof.
  intros E Strong Other.
  assert (Same : forall i y, agent M i -> on_offer M L Y' i y <-> on_offer M L Y i y).
  { intros i y. apply strongest_offers_agree; auto. split; auto. exists s.
    split; [|split]; apply E. }
  split; try apply E; [|intros _]; intros i Hi; pose proof (fun y => Same i y Hi) as Offers.
  - unfold best_of, cheapest_of. setoid_rewrite Offers. split; [|split]; now apply E.
  - unfold least_costly at 1. setoid_rewrite Offers. now apply E.
Qed.

Section Sound.
  Context {number : Type} (zero : number) (as_real : number -> R) (as_term : number -> expr).
  Variables (T : @table number) (seated : nat -> bool) (parameters : list R).
  Variables (Q : question) (A : argument).
  Let M := market_in zero as_real T.
  Let N := names_in T.

  Hypothesis Terms : forall values, (forall k, values (ParameterOf k) = nth k parameters 0) ->
                     forall x, eval (point_of values) (as_term x) = as_real x.
  Hypothesis Seats : forall j, item M j -> seated j = true <-> available M j.
  Hypothesis Range :
    forall price share utility welfare, meaning parameters (range Q) price share utility welfare.
  Hypothesis Checked : replay (terms_of zero as_term T seated) N Q A = Accepted.

  Let terms := terms_of zero as_term T seated.
  Let L := limits_of (its_limits Q).
  Let Y := pricing_of (on_items Q A) (on_limits Q A).
  Let menu_of := menus (its_limits Q) (items M) seated (demand_term terms).

  Lemma each_step :
    (forall point, holds point
      (offer_premises terms (its_limits Q) (on_items Q A) (on_limits Q A) (offer_of A) menu_of)) /\
    (forall point, holds point (provided (has_rules Q)
      (forcing_premises terms (on_items Q A) (on_limits Q A) (offer_of A) menu_of))) /\
    (forall point, ~ meets point (counterexample terms N Q A menu_of)).
  Proof.
    revert Checked. unfold replay. cbv beta zeta. generalize depth. intros levels.
    destruct (is_trivial _) eqn:Offers; [|intros [=]].
    destruct (is_trivial (provided _ _)) eqn:Forcing; [|intros [=]].
    destruct (entails _ _ _) eqn:Entailed; [|intros [=]].
    destruct (refutes _ _) eqn:Refuted; [intros _|intros [=]].
    split; [|split]; intros point;
      [exact (is_trivial_sound _ _ Offers)|exact (is_trivial_sound _ _ Forcing)|].
    intros Met%(entails_sound point _ _ _ Entailed).
    apply (refutes_sound (fun k => eval point (entry Zero (variables_as A) k)) _ _ Refuted).
    revert Met. apply meets_multiplied_out. intros k. rewrite entry_map. apply expand_plainly_sound.
  Qed.

  Section Reported.
    Variable reported : nat -> nat -> R.
    Hypothesis Truthful : forall i, tells_truth N Q i = true -> reported i = value M i.
    Let M' := Build_market (agents M) (items M) reported (capacity M) (count M) (demand M)
      (budget M).

    Lemma described values :
      (forall k, values (ParameterOf k) = nth k parameters 0) ->
      describes M' (value M) (value_term terms) (capacity_term terms) (budget_term terms)
        (point_of values).
    Proof. intros Parameters. repeat split; intros; now apply Terms. Qed.

    Lemma solution_meets_claim P a s :
      solution M' L Y (has_rules Q) P a s -> in_scope (within_scope Q) M (of_item P) ->
      is_true (meaning parameters (claimed Q)) M N (of_item P) s.
    Proof.
      intros Solution Scope. destruct each_step as (Premises & _ & None).
      destruct (conditions_are_necessary
                  M' (value M) (its_limits Q) _ _ _ (count_term terms) (demand_term terms) seated
                  _ _ (offer_of A) _ _ Seats (fun _ => eq_refl) (fun _ => eq_refl) Truthful
                  P a s Solution _ described Premises)
        as (values & Necessary & Parameters & Prices & Shares).
      set (point := point_of values) in *.
      assert (Utility : forall i,
        eval point (her_utility terms i (share terms menu_of Choice i)) = utility M i (s i)).
      { intros i. rewrite <- Shares. apply eval_scalar. intros. now apply Terms. }
      unfold is_true. cbv zeta.
      match goal with |- meaning _ _ ?p ?s ?u ?w => specialize (Range p s u w) as Ranged end.
      unfold meaning in Ranged |- *. match goal with |- says ?f _ => set (amount := f) in * end.
      assert (Written : forall q, eval point (written terms N menu_of q) = amount q).
      { intros [what|who what|who| |k]; cbn [written amount]; unfold point; rewrite ?eval_the; auto.
        - now rewrite <- Shares.
        - now apply (eval_everyone M'). }
      destruct (wherever_sound _ _ _ Written (claimed Q)) as [[]|[_ Broken]]; [easy|].
      destruct (wherever_sound _ _ _ Written (range Q)) as [[_ Within]|[]]; [|easy].
      destruct (None point). unfold counterexample. rewrite !meets_both, meets_formula_of.
      split; [easy|split; [|exact Necessary]]. destruct (within_scope Q); [|easy].
      destruct Scope as (j & Hj & Available & Free). apply holds_any with j.
      - apply filter_In. split; [apply in_seq; split; [lia|exact Hj]|now apply Seats].
      - cbn [holds]. unfold point. now rewrite eval_the, Prices.
    Qed.

    Lemma plain_case p s :
      rules Q = None -> equilibrium M' p s -> in_scope (within_scope Q) M p ->
      is_true (meaning parameters (claimed Q)) M N p s.
    Proof.
      intros Plain Solution%plain_solution; [|exact (counts_positive zero as_real T)].
      apply (solution_meets_claim {| of_item := p; of_limit _ := 0 |} (fun _ => 0)).
      unfold L, Y, its_limits, on_items, on_limits, has_rules. now rewrite Plain.
    Qed.

    Lemma limited_case U P Y' a s :
      rules Q = Some U -> limited_equilibrium M' (limits_of U) P Y' a s ->
        strongest M' (limits_of U) Y' ->
      in_scope (within_scope Q) M (of_item P) ->
        is_true (meaning parameters (claimed Q)) M N (of_item P) s.
    Proof.
      intros Limited. replace U with (its_limits Q) by (unfold its_limits; now rewrite Limited).
      assert (Rules : has_rules Q = true) by (unfold has_rules; now rewrite Limited).
      intros E Strong. apply solution_meets_claim with a. rewrite Rules.
      apply limited_solution with Y'; auto.
      destruct each_step as (Premises & Forcing & _). rewrite Rules in Forcing.
      pose (values u := match u with ParameterOf k => nth k parameters 0 | _ => 0 end).
      exact (forcing_is_strongest
               M' (value M) (its_limits Q) _ _ _ (count_term terms) (demand_term terms) seated
               _ _ (offer_of A) Seats (fun _ => eq_refl) (fun _ => eq_refl)
               _ (described values (fun _ => eq_refl)) (Premises _)
               (counts_positive zero as_real T) (Forcing _)).
    Qed.
  End Reported.

  Lemma table_sound : conclusion M N parameters Q.
  Proof.
    assert (Liar : forall who report, liar Q = Some who -> forall i, tells_truth N Q i = true ->
                   value (reporting M (position who (agent_names N)) report) i = value M i).
    { intros who report Who i. unfold tells_truth. rewrite Who. cbn [reporting value].
      now destruct (_ =? _)%nat. }
    unfold conclusion. destruct (rules Q) as [U|] eqn:Rules, (liar Q) as [who|] eqn:Who.
    - intros report P Y' a s. exact (limited_case _ (Liar who report eq_refl) U P Y' a s Rules).
    - intros P Y' a s. exact (limited_case (value M) (fun _ _ => eq_refl) U P Y' a s Rules).
    - intros report p s. exact (plain_case _ (Liar who report eq_refl) p s Rules).
    - intros p s. exact (plain_case (value M) (fun _ _ => eq_refl) p s Rules).
  Qed.
End Sound.

(** * One market *)

Definition replay_for (T : stated_market) :=
  replay (terms_of 0%Q rational T (has_seats T)) (names_in T).

Theorem replay_sound T Q A :
  range Q = Yes -> replay_for T Q A = Accepted -> conclusion (market_of T) (names_in T) [] Q.
Proof.
  intros Everywhere.
  apply table_sound; [intros; apply eval_rational|apply has_seats_iff|now rewrite Everywhere].
Qed.

(** * A family of markets, whose table has expressions with variable [k] for parameter [k] *)

Definition map_table {X Y} (f : X -> Y) (T : @table X) : @table Y := {|
  market_items := map (fun it => Item (item_name it) (f (item_capacity it))) (market_items T);
  market_agents :=
    map (fun row => Agent (agent_name row) (agent_count row) (agent_demand row)
                          (f (agent_budget row)) (map f (agent_values row)))
        (market_agents T)
|}.

Definition at_parameters (parameters : list R) : expr -> R :=
  eval (fun k => nth (N.to_nat k) parameters 0).

Fixpoint in_unknowns (e : expr) : expr :=
  match e with
  | Var k => the (ParameterOf (N.to_nat k))
  | Over a d => Over (in_unknowns a) d
  | Add a b => Add (in_unknowns a) (in_unknowns b)
  | Sub a b => Sub (in_unknowns a) (in_unknowns b)
  | Mul a b => Mul (in_unknowns a) (in_unknowns b)
  | Zero | Int _ => e
  end.

Definition replay_family (F : @table expr) (seated : list bool) :=
  replay (terms_of Zero in_unknowns F (fun j => nth j seated false)) (names_in F).

Definition seats_agree (T : real_table) (seated : list bool) :=
  let agrees it (open : bool) := if open then 0 < item_capacity it else item_capacity it <= 0 in
  Forall2 agrees (market_items T) seated.

Lemma mapped_market parameters F :
  real_market_of (map_table (at_parameters parameters) F)
    = market_in Zero (at_parameters parameters) F.
Proof.
  assert (Row : forall i, let row := agent_in Zero F i in
    agent_in 0 (map_table (at_parameters parameters) F) i
    = Agent (agent_name row) (agent_count row) (agent_demand row)
            (at_parameters parameters (agent_budget row))
              (map (at_parameters parameters) (agent_values row))).
  { unfold agent_in. simpl. induction (market_agents F); intros [|i]; simpl; auto. }
  unfold real_market_of, market_in.
  f_equal; try apply length_of_map; extensionality i; rewrite ?Row; try easy.
  - extensionality j. apply (map_nth (at_parameters parameters) _ Zero).
  - unfold item_in. simpl. revert i. induction (market_items F); intros [|i]; simpl; auto.
Qed.

Theorem family_sound F seated Q A parameters :
  let T := map_table (at_parameters parameters) F in
  replay_family F seated Q A = Accepted -> seats_agree T seated ->
  (forall price share utility welfare, meaning parameters (range Q) price share utility welfare) ->
  conclusion (real_market_of T) (names_in T) parameters Q.
Proof.
  intros T Checked Seats Range.
  replace (names_in T) with (names_in F) by (unfold names_in; simpl; now rewrite !map_map).
  unfold T. rewrite mapped_market. revert Checked. apply table_sound; [| |exact Range].
  - intros values Parameters e. unfold at_parameters.
    induction e; cbn [in_unknowns]; rewrite ?eval_the; cbn [eval]; congruence || auto.
  - rewrite <- mapped_market. fold T. unfold item, available, seats_agree in *. cbv zeta in Seats.
    cbn [real_market_of market_in items capacity]. unfold item_in.
    induction Seats as [|it [] ? ? Sign]; simpl; intros [|j] Hj; try lia; try (apply IHSeats; lia);
      split; easy || lra.
Qed.
